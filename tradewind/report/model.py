"""What the page of a model has beyond that of a process."""

from dataclasses import dataclass

import polars as pl

from tradewind.report import charts

_LINES, _GROUPS, _CHANGES = 40, 8, 8


@dataclass(frozen=True)
class ModelParts:
    name: str
    lines: pl.DataFrame
    groups: dict[str, pl.DataFrame]
    better: pl.DataFrame
    parameters: pl.DataFrame
    notes: list[str]

    @property
    def shown_lines(self) -> pl.DataFrame:
        return self.lines.top_k(_LINES, by=pl.col("score").abs()).sort("row")

    @property
    def changes(self) -> pl.DataFrame:
        return self.better.head(_CHANGES).select(
            "product",
            "origin",
            "saving",
            "share",
            "location",
            "now",
            "output_tonnes",
            "certainty",
            "worse_in",
        )

    def bars(self, by: str) -> list[charts.Bar]:
        return charts.group_bars(self.groups[by], _GROUPS)
