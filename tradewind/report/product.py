"""One product in every country."""

from dataclasses import dataclass

import polars as pl

from tradewind.places import with_place_names
from tradewind.report import charts
from tradewind.report.page import percent, render
from tradewind.report.result import Sources

_LARGEST = 15


@dataclass(frozen=True)
class Comparison:
    product: str
    category: dict
    unit: str
    countries: pl.DataFrame
    world: float | None
    """The production market's score; None for a product that is not traded."""
    original: float | None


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
    bought = scored.filter(kind="consumption_market").select(country="location", consumed="score")
    rows = made.fill_nan(None).join(bought, on="country", how="full", coalesce=True)
    for role, name in (("producer", "production_share"), ("consumer", "consumption_share")):
        shares = selection.filter(role=role).select("country", pl.col("share").alias(name))
        rows = rows.join(shares, on="country", how="left")
    rows = rows.join(production.select("country", "estimated"), on="country", how="left")
    rows = rows.with_columns(estimated=pl.when(pl.col("produced").is_not_null()).then("estimated"))
    return rows.sort(-pl.col("consumption_share"), -pl.col("production_share"), "country", nulls_last=True)


def product_page(compared: Comparison, sources: Sources) -> str:
    sides = []
    for title, score, share in (
        ("Produced in", "produced", "production_share"),
        ("Consumed in", "consumed", "consumption_share"),
    ):
        rows = compared.countries.drop_nulls(score).select("country", score, share)
        if rows.height:
            largest = (
                rows.sort(-pl.col(share), "country", nulls_last=True).head(_LARGEST).sort(score, "country")
            )
            named = with_place_names(largest)
            sides.append({
                "title": title,
                "map": charts.world_map(dict(rows.drop(share).iter_rows()), from_zero=False),
                "bars": charts.bars((at, value, percent(part)) for at, value, part in named.rows()),
                "countries": rows.height,
                "lowest": rows.sort(score, "country").row(0),
                "highest": rows.sort(score, "country").row(-1),
            })  # fmt: skip
    return render(
        "product.html",
        title=compared.product,
        note=sources.note,
        compared=compared,
        sides=sides,
        sources=sources,
    )
