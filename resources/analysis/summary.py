"""What a finished build has to say first."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from tradewind.regionalize.highlights import headline_category, widest_spreads
from tradewind.tables.impact import CATEGORIES, SCORES, UNREGIONALIZED_SCORES
from tradewind.tables.system import PROCESSES

from ..store import Snapshot, open_snapshot
from .reader import Reader
from .warnings import findings_of

_PRODUCTS_SHOWN = 8


@dataclass(frozen=True)
class Summary:
    kinds: pl.DataFrame
    """The `count` of each `kind` of process."""
    categories: int
    headline: dict | None
    spreads: pl.DataFrame
    """The products for which origin matters most, in the headline category."""
    findings: pl.DataFrame


def summary_of(store: Path) -> Summary | None:
    """None while the store has no scores."""
    with open_snapshot(store) as snapshot:
        if not snapshot.has(SCORES):
            return None
        processes = snapshot.read(
            PROCESSES, ["process_key", "process_id", "kind", "product", "location", "unit", "template_id"]
        )
        categories = snapshot.read(CATEGORIES)
        headline = headline_category(categories) if categories.height else None
        return Summary(
            processes["kind"].str.replace("_", " ").value_counts().sort("count", descending=True),
            categories.height,
            headline,
            _spreads(snapshot, processes, headline) if headline else pl.DataFrame(),
            findings_of(Reader(snapshot)),
        )


def _spreads(snapshot: Snapshot, processes: pl.DataFrame, category: dict) -> pl.DataFrame:
    after, before = (
        snapshot.scan(table).filter(category_key=category["category_key"]).select(key, "score").collect()
        for table, key in ((SCORES, "process_key"), (UNREGIONALIZED_SCORES, "process_id"))
    )
    return widest_spreads(processes, after, before, _PRODUCTS_SHOWN)
