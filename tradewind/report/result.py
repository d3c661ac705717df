"""What the reports of a functional unit are made from."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from tradewind.lca.contributions import Grouping, group_impacts
from tradewind.lca.weighting import Weighted


@dataclass(frozen=True)
class Sources:
    note: str
    facts: dict[str, str]
    """Years, cutoff and method choices, by a label for people."""
    files: pl.DataFrame
    coverage: pl.DataFrame
    warnings: Sequence[str] = ()
    """What touches this very result."""
    findings: pl.DataFrame | None = None


@dataclass(frozen=True)
class Result:
    category: dict
    demand: pl.DataFrame
    """Rows of `processes`, with their `amount`."""
    scores: pl.DataFrame
    """In every category, the `score` and the `unregionalized` one, which is empty if there is no original."""
    impacts: pl.DataFrame
    processes: pl.DataFrame
    flows: pl.DataFrame
    draws: pl.DataFrame | None
    """Monte Carlo draws in this category."""
    weighted: Weighted | None = None

    @property
    def headline(self) -> dict:
        return self.scores.row(self.category["category_key"], named=True)

    def by(self, grouping: Grouping) -> pl.DataFrame:
        return group_impacts(self.impacts, grouping, self.processes, self.flows)


def score_table(scores: pl.DataFrame) -> pl.DataFrame:
    """Of every category. The figures come first, so that a phone shows them."""
    return with_change(scores).select("category", "score", "unit", "unregionalized", "change", "method")


def with_change(scores: pl.DataFrame, before: str = "unregionalized") -> pl.DataFrame:
    """Add the `change` of each `score`, as a share of that column."""
    base = pl.col(before)
    return scores.with_columns(change=(pl.col("score") - base) / base.abs().replace(0, None))
