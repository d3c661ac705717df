"""One build of a store, held open to be browsed."""

from contextlib import suppress
from datetime import datetime
from functools import cached_property
from pathlib import Path
from threading import Lock

import polars as pl

from tradewind.errors import StoreError, TradewindError
from tradewind.lca.typeahead import Found, Typeahead
from tradewind.regionalize.highlights import widest_spreads
from tradewind.report.result import Sources
from tradewind.tables.audit import MOVED_SCORES
from tradewind.tables.impact import SCORES, UNREGIONALIZED_SCORES
from tradewind.tables.inventory import UNSCORED

from ..store import open_snapshot
from ..store.manifest import Manifest, Records, digest
from ..store.overlay import ASSET
from .provenance import sources_of
from .reader import Reader
from .warnings import findings_of, warnings_of

_PRODUCTS_SHOWN, _MOVED_SHOWN = 8, 20


class Build:
    """Nothing here writes to the store. Look-ups may run side by side; whatever solves holds `solving`."""

    def __init__(self, directory: Path) -> None:
        snapshot = open_snapshot(directory, mend=False)
        if not snapshot.has(SCORES):
            snapshot.close()
            raise StoreError(f"The store at {snapshot.root} has no scores yet. Run `tradewind run`.")
        self.reader, self.solving, self.stamp = Reader(snapshot), Lock(), _stamp(snapshot.records)
        records = snapshot.records.values()
        self.time = datetime.fromisoformat(max(record.written_at for record in records)).astimezone()
        self.scenarios = sorted(str(record.partition) for record in records if record.asset == ASSET)
        self.sources: Sources = sources_of(snapshot, None)
        self._typeahead = Typeahead(self.reader.processes, snapshot.read(UNSCORED))
        self._spreads: dict[int, pl.DataFrame] = {}
        # Reads what every page needs, so that the first one is as quick as the others.
        self.reader.beside_originals(self.reader.demands([self.reader.processes["process_id"][0]])[0])
        warnings_of(self.reader, [], [])
        self._typeahead.search("nowhere", 1)

    def close(self) -> None:
        with self.solving:
            self.reader.snapshot.close()

    def has_successor(self) -> bool:
        """Whether a run has published something since. One that is still writing has not."""
        with suppress(StoreError):
            published = Manifest.read(self.reader.snapshot.root).published
            # A store that is built anew publishes each step, long before it has scores.
            is_scored = any(SCORES.name in record.files for record in published.values())
            return is_scored and _stamp(published) != self.stamp
        return False

    @cached_property
    def findings(self) -> pl.DataFrame:
        with self.solving:  # an older store is audited on the spot
            return findings_of(self.reader)

    def moved_scores(self, category: dict) -> pl.DataFrame:
        """The most extreme of each finding."""
        rows = self.reader.snapshot.read(MOVED_SCORES).filter(
            method=category["method"], category=category["category"]
        )
        return rows.filter(pl.int_range(pl.len()).over("topic") < _MOVED_SHOWN).drop("method", "category")

    @cached_property
    def kinds(self) -> dict[str, int]:
        return dict(self.reader.processes["kind"].value_counts(sort=True).iter_rows())

    def search(self, text: str, top: int, category: dict) -> Found:
        """Each process comes with its `score`, unless it has none."""
        found = self._typeahead.search(text, top)
        scores = pl.Series("score", self.reader.scores[category["category_key"]])
        return found._replace(
            processes=found.processes.with_columns(scores.gather(found.processes["process_key"]))
        )

    def spreads(self, category: dict) -> pl.DataFrame:
        """The products for which origin matters most."""
        if (key := category["category_key"]) not in self._spreads:
            stored = self.reader.snapshot.scan(UNREGIONALIZED_SCORES).filter(category_key=key)
            scores = pl.DataFrame({"score": self.reader.scores[key]}).with_columns(
                self.reader.processes["process_key"]
            )
            before = stored.select("process_id", "score").collect()
            self._spreads[key] = widest_spreads(self.reader.processes, scores, before, _PRODUCTS_SHOWN)
        return self._spreads[key]

    def warm_up(self) -> None:
        """Ask one question of each kind, since the first is much slower than those after it."""
        from .audit import audit_of
        from .models.sourcing import sourcing
        from .supply_chain import Analysis
        from .whereabouts import whereabouts_of

        category = self.reader.category(None)
        markets = self.reader.processes.filter(kind="consumption_market")["process_key"]
        with self.solving, suppress(TradewindError):
            analysis = Analysis(self.reader, {markets[0] if len(markets) else 0: 1.0}, category)
            audit_of(analysis)
            whereabouts_of(analysis)
        for product, country in self.spreads(category).select("product", "lowest_in").head(1).iter_rows():
            with suppress(TradewindError):
                sourcing(self.reader, product, country, None)


def _stamp(records: Records) -> str:
    return digest({name: record.version for name, record in records.items()})
