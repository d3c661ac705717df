"""Reading a stored scenario beside its baseline."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import polars as pl

from tradewind.errors import TradewindError
from tradewind.regionalize.highlights import headline_category
from tradewind.scenario.comparison import named_mixes, score_changes
from tradewind.tables.impact import CATEGORIES
from tradewind.tables.provenance import COVERAGE
from tradewind.tables.scenario import SCENARIO_EDITS, SCENARIO_MIXES, SCENARIO_SCORES
from tradewind.tables.system import PROCESSES

from ...files.targets import check_target, write_text
from ...store import Snapshot, open_snapshot
from ...store.overlay import ASSET, with_scenario
from ..provenance import setting, source_line, sources_of
from ..reader import Categories, chosen_categories
from ..sheets import is_workbook, sourced_workbook, write_workbook


class Comparison:
    def __init__(self, snapshot: Snapshot, name: str, category: Categories) -> None:
        self._snapshot, self._name = snapshot, name
        self._is_chosen = bool(category)
        self._categories = chosen_categories(snapshot.read(CATEGORIES), category)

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

    def readable(self, part: str) -> dict[str, pl.DataFrame]:
        """By title, the columns of that part that people read. Scores have a table for each category."""
        if part == "log":
            shown = ("name", "location", "kind", "old_volume", "new_volume", "unit", "factor")
            return {"Edited volumes": self.log().select(shown)}
        if part == "mixes":
            shown = ("market", pl.col("market_location").alias("in"), "supplier", "origin", "before", "after")
            return {"Market mixes": self.mixes().select(shown)}
        shown = ("name", "location", "baseline", "score", "per", "percent")
        title = "Scores that moved, {method}: {category} ({unit})"
        return {title.format(**one): self.scores(one["category_key"]).select(shown) for one in self._analysed}

    def write_report(self, file: Path) -> None:
        check_target(file, ".html", ".htm", ".xlsx")
        if is_workbook(file):
            scores = pl.concat(self.scores(one["category_key"]) for one in self._analysed)
            sheets = {"scores": scores, "mixes": self.mixes(), "edits": self.log()}
            notes = ("{}: {}. {}".format(*row) for row in self.notes().iter_rows())
            write_workbook(file, sourced_workbook(self._snapshot, self._name, sheets, notes))
        else:
            write_text(file, self.page())

    def page(self) -> str:
        from tradewind.report.scenario import scenario_page

        category = self._analysed[0]
        scores = self.scores(category["category_key"])
        about = {"note": self.note, "sources": sources_of(self._snapshot, self._name)}
        return scenario_page(
            self._name, category, self.log(), self.mixes(), scores, notes=self.notes(), **about
        )

    @cached_property
    def _analysed(self) -> list[dict]:
        if self._categories.is_empty():
            raise TradewindError("The store has no impact category; list one in the study's impact.methods.")
        return self._categories.to_dicts() if self._is_chosen else [headline_category(self._categories)]

    @cached_property
    def _processes(self) -> pl.DataFrame:
        return self._snapshot.read(
            PROCESSES, ["process_key", "process_id", "name", "product", "location", "kind", "unit"]
        )


@contextmanager
def open_comparison(store: Path, name: str, category: Categories = None) -> Iterator[Comparison]:
    with open_snapshot(store) as baseline, with_scenario(baseline, name) as snapshot:
        yield Comparison(snapshot, name, category)
