"""Reading a stored scenario beside its baseline."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import polars as pl

from tradewind.errors import InputError, TradewindError
from tradewind.lca.finder import find_categories
from tradewind.regionalize.highlights import headline_category
from tradewind.scenario.comparison import named_mixes, score_changes
from tradewind.tables.impact import CATEGORIES
from tradewind.tables.provenance import COVERAGE
from tradewind.tables.scenario import SCENARIO_EDITS, SCENARIO_MIXES, SCENARIO_SCORES
from tradewind.tables.system import PROCESSES

from ...files.atomic import replacing
from ...store import Snapshot, open_snapshot
from ...store.overlay import ASSET, with_scenario
from ..provenance import setting, source_line, sources_of


class Comparison:
    def __init__(self, snapshot: Snapshot, name: str, category: str | None) -> None:
        self._snapshot, self._name = snapshot, name
        self._categories = find_categories(snapshot.read(CATEGORIES), category)

    def log(self) -> pl.DataFrame:
        return self._snapshot.read(SCENARIO_EDITS).drop("scenario")

    def mixes(self) -> pl.DataFrame:
        return named_mixes(self._snapshot.read(SCENARIO_MIXES), self._processes)

    def scores(self, category_key: int | None = None) -> pl.DataFrame:
        keys = self._categories["category_key"].to_list() if category_key is None else [category_key]
        scores = self._snapshot.scan(SCENARIO_SCORES).filter(pl.col("category_key").is_in(keys))
        units = self._categories.select("method", "category", "unit")
        moved = score_changes(scores.collect(), self._processes)
        return moved.join(units, on=["method", "category"], maintain_order="left")

    @property
    def note(self) -> str | None:
        """The study's caveat."""
        return setting(self._snapshot, "note")

    def with_sources(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(sources=pl.lit(source_line(self._snapshot, self._name)))

    def notes(self) -> pl.DataFrame:
        cases = (
            self._snapshot.scan(COVERAGE)
            .filter(stage=ASSET)
            .collect()
            .group_by("topic", "reason", maintain_order=True)
        )
        first = pl.col("subject").head(3).str.join("; ")
        more = pl.when(pl.len() > 3).then(pl.format(" and {} more", pl.len() - 3)).otherwise(pl.lit(""))
        return cases.agg(subject=first + more).select("topic", "subject", "reason")

    def readable(self, part: str) -> tuple[str, pl.DataFrame]:
        """A title, and the columns of that part that people read."""
        if part == "log":
            return "Edited volumes", self.log().select(
                "name", "location", "kind", "old_volume", "new_volume", "unit", "factor"
            )
        if part == "mixes":
            return "Market mixes", self.mixes().select(
                "market", pl.col("market_location").alias("in"), "supplier", "origin", "before", "after"
            )
        category = self._headline
        moved = self.scores(category["category_key"]).select(
            "name", "location", "baseline", "score", "per", "percent"
        )
        return "Scores that moved: {category}, {unit}".format(**category), moved

    def write_page(self, file: Path) -> None:
        from tradewind.report.scenario import scenario_page

        if file.suffix.lower() not in (".html", ".htm"):
            raise InputError(file, "should end in .html")
        scores = self.scores(self._headline["category_key"])
        about = {"note": self.note, "sources": sources_of(self._snapshot, self._name)}
        page = scenario_page(
            self._name, self._headline, self.log(), self.mixes(), scores, notes=self.notes(), **about
        )
        with replacing(file) as draft:
            draft.write_text(page, encoding="utf-8")

    @cached_property
    def _headline(self) -> dict:
        if self._categories.is_empty():
            raise TradewindError("The store has no impact category; list one in the study's impact.methods.")
        return headline_category(self._categories)

    @cached_property
    def _processes(self) -> pl.DataFrame:
        return self._snapshot.read(
            PROCESSES, ["process_key", "process_id", "name", "product", "location", "kind", "unit"]
        )


@contextmanager
def open_comparison(store: Path, name: str, category: str | None = None) -> Iterator[Comparison]:
    with open_snapshot(store) as baseline, with_scenario(baseline, name) as snapshot:
        yield Comparison(snapshot, name, category)
