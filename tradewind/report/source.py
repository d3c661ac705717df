"""The origins of one product, delivered to one country."""

from dataclasses import dataclass

import polars as pl

from tradewind.places import with_name
from tradewind.places.geography import ROW
from tradewind.report import charts
from tradewind.report.page import percent, render
from tradewind.report.result import Sources

_LOWEST = 10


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

    @property
    def best(self) -> dict:
        return best_of(self.origins)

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
    """The first that is a country: nobody can order from `RoW`."""
    return origins.sort(pl.col("origin") == ROW, maintain_order=True).row(0, named=True)


def source_page(sourcing: Sourcing, sources: Sources) -> str:
    lowest = sourcing.origins.head(_LOWEST).select("origin", "score", "against_mix").iter_rows()
    rows = [(with_name(origin), score, percent(change, signed=True)) for origin, score, change in lowest]
    return render(
        "source.html",
        title=f"{sourcing.product}, delivered to {with_name(sourcing.to)}",
        note=sources.note,
        sourcing=sourcing,
        unit=f"{sourcing.category['unit']} per {sourcing.per}",
        map=charts.world_map(dict(sourcing.origins.select("origin", "score").iter_rows()), from_zero=False),
        bars=charts.bars([*rows, ("today's mix", sourcing.mix, "")]),
        sources=sources,
    )
