"""One product in every country."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import polars as pl

from tradewind.places.geography import ROW
from tradewind.report import charts
from tradewind.report.maps import WorldMap, countries_on_map, scale_of_scores
from tradewind.report.page import render
from tradewind.report.result import Sources
from tradewind.report.text import percent, place

_LARGEST = 12


class Side(NamedTuple):
    """Either what countries make, or what they consume."""

    verb: str
    map: WorldMap
    ranked: list[tuple[str, float]]
    """Places and their scores, lowest first."""
    largest: list[charts.Bar]


@dataclass(frozen=True)
class Comparison:
    product: str
    category: dict
    unit: str
    countries: pl.DataFrame
    world: float | None
    """The production market's score; None for a product that is not traded."""
    original: float | None
    producers: Sequence[str]
    """Of a traded product, also those under the cutoff."""
    processes: pl.DataFrame
    """Its copies and new markets, each with its `score`."""

    @cached_property
    def sides(self) -> list[Side]:
        """On one colour scale. A country that counts as `RoW` is hatched, in the colour of `RoW`."""
        scale = scale_of_scores(
            pl.concat([self.countries["produced"], self.countries["consumed"]]).drop_nulls()
        )
        sides = []
        for verb, score, share, countries in (
            ("Made", "produced", "production_share", self.producers),
            ("Consumed", "consumed", "consumption_share", countries_on_map()),
        ):
            rows = self.countries.drop_nulls(score).select("country", score, share).sort(score, "country")
            ranked = rows.drop(share).rows()
            if not (scores := dict(ranked)):
                continue
            rest = {c: scores[ROW] for c in countries if c not in scores} if ROW in scores else {}
            remarks = dict.fromkeys(rest, "as a part of the rest of the world")
            largest = rows.top_k(_LARGEST, by=share).sort(score, "country").iter_rows()
            bars = charts.bars(charts.Entry(place(at), value, percent(part)) for at, value, part in largest)
            sides.append(Side(verb, WorldMap(scores | rest, scale, rest, remarks), ranked, bars))
        return sides

    @property
    def table(self) -> pl.DataFrame:
        basis = (
            pl.when("estimated").then(pl.lit("estimated")).when(~pl.col("estimated")).then(pl.lit("reported"))
        )
        return self.countries.select(
            "country", pl.col("produced").alias("made_here"), pl.col("consumed").alias("consumed_here"),
            "production_share", "consumption_share", output=basis,
        )  # fmt: skip


def by_country(
    scored: pl.DataFrame, routes: pl.DataFrame, selection: pl.DataFrame, production: pl.DataFrame
) -> pl.DataFrame:
    """The score of a unit `produced` and `consumed` in each country. `scored` is of one product."""
    copies = scored.filter(kind="production").join(
        routes.select("name", "location", "share"), on=["name", "location"]
    )
    made = copies.group_by(country="location").agg(
        produced=(pl.col("score") * pl.col("share")).sort().sum() / pl.col("share").sort().sum()
    )
    if made.is_empty():  # not traded, and mixed by copies of its market
        made = scored.filter(kind="technology_mix").select(country="location", produced="score")
    bought = scored.filter(kind="consumption_market").select(country="location", consumed="score")
    rows = made.fill_nan(None).join(bought, on="country", how="full", coalesce=True)
    for role, name in (("producer", "production_share"), ("consumer", "consumption_share")):
        shares = selection.filter(role=role).select("country", pl.col("share").alias(name))
        rows = rows.join(shares, on="country", how="left")
    rows = rows.join(production.select("country", "estimated"), on="country", how="left")
    rows = rows.with_columns(estimated=pl.when(pl.col("produced").is_not_null()).then("estimated"))
    return rows.sort(-pl.col("consumption_share"), -pl.col("production_share"), "country", nulls_last=True)


def product_page(compared: Comparison, sources: Sources) -> str:
    return render(
        "product.html", title=compared.product, note=sources.note, compared=compared, sources=sources
    )
