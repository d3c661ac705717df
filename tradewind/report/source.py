"""The origins of one product, delivered to one country."""

from dataclasses import dataclass

import polars as pl

from tradewind.places.geography import ROW
from tradewind.report import charts
from tradewind.report.maps import WorldMap, scale_of_scores
from tradewind.report.page import render
from tradewind.report.result import Sources
from tradewind.report.text import percent, place

_LOWEST = 8


@dataclass(frozen=True)
class Sourcing:
    product: str
    to: str
    category: dict
    per: str
    market: str
    """What the country buys from today."""
    mix: float
    origins: pl.DataFrame
    categories: pl.DataFrame
    """The `mix` and the `best` origin's score in every category."""
    notes: list[str]
    sign: float = 1.0
    """-1 for a waste, whose scores here are those of sending one unit."""

    @property
    def rows(self) -> pl.DataFrame:
        """`origins` for programs: per unit of product like every stored score, and the lowest first."""
        signed = pl.col("production", "freight", "score", "mix") * self.sign
        return self.origins.with_columns(signed).sort("score", "origin")

    @property
    def best(self) -> dict:
        return best_of(self.origins)

    @property
    def map(self) -> WorldMap:
        scores = dict(self.origins.select("origin", "score").iter_rows())
        return WorldMap(scores, scale_of_scores(scores.values()))

    @property
    def lowest(self) -> list[charts.Bar]:
        """The lowest origins, and today's mix last. An estimated output may not be there to buy."""
        rows = self.origins.head(_LOWEST).select("origin", "score", "against_mix", "estimated").iter_rows()
        entries = [
            charts.Entry(
                place(origin), score, percent(change, signed=True), "output estimated" * bool(guessed)
            )
            for origin, score, change, guessed in rows
        ]
        return charts.bars([*entries, charts.Entry("Today's mix", self.mix)])

    @property
    def brief(self) -> pl.DataFrame:
        """The columns that people read."""
        return self.origins.select(
            "origin",
            "production",
            "freight",
            "score",
            "against_mix",
            "share_today",
            "output_tonnes",
            "certainty",
            "recipe",
        )


def best_of(origins: pl.DataFrame) -> dict:
    """The first that one can order from, which is neither `RoW` nor a country that a scenario closes."""
    is_out = (pl.col("origin") == ROW) | pl.col("output_tonnes").eq_missing(0)
    return origins.sort(is_out, maintain_order=True).row(0, named=True)


def source_page(sourcing: Sourcing, sources: Sources) -> str:
    return render(
        "source.html",
        title=f"{sourcing.product}, delivered to {place(sourcing.to)}",
        note=sources.note,
        sourcing=sourcing,
        unit=f"{sourcing.category['unit']} per {sourcing.per}",
        sources=sources,
    )
