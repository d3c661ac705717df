"""The page that compares a scenario with its baseline."""

from typing import Any

import polars as pl

from tradewind.places import with_name
from tradewind.report import charts
from tradewind.report.page import number, render

_ROWS = 15
_MARKETS = 6
_ORIGINS = 8


def scenario_page(
    name: str, category: dict, log: pl.DataFrame, mixes: pl.DataFrame, scores: pl.DataFrame, **about: Any
) -> str:
    """`scores` are those that moved, largest first. `about` holds `note`, `notes` and `sources`."""
    scores = scores.with_columns(change=pl.col("percent") / 100)
    compared = scores.drop_nulls("change")
    by_product = compared.unique("product", keep="first", maintain_order=True).head(_ROWS)
    edited = compared.filter(pl.col("product").is_in(log["product"].implode()), kind="consumption_market")
    shown = mixes["market_id"].unique(maintain_order=True).head(_MARKETS)
    return render(
        "scenario.html",
        title=f"What if: {name}",
        category=category,
        log=log.select("name", "location", "kind", "unit", "old_volume", "new_volume", "factor"),
        moved=scores.height,
        markets_changed=mixes["market_id"].n_unique(),
        largest=compared["change"].head(1).to_list(),
        products=_changes(by_product),
        consumers=_changes(edited.head(_ROWS)),
        markets=[_market(mixes.filter(market_id=market)) for market in shown],
        scores=scores.select("name", "location", "baseline", "score", "per", "change").head(200),
        **about,
    )


def _changes(scores: pl.DataFrame) -> list[charts.Bar]:
    rows = scores.select("name", "location", "percent", "baseline", "score").iter_rows()
    return charts.bars(
        (f"{name} [{place}]", round(change, 2), f"{number(before)} to {number(after)}")
        for name, place, change, before, after in rows
    )


def _market(mix: pl.DataFrame) -> dict[str, Any]:
    """Its suppliers by country, or by name where all are in one place."""
    by = "origin" if mix["origin"].n_unique() > 1 else "supplier"
    summed = mix.group_by(label=by).agg(pl.col("before", "after").sum())
    summed = (
        summed.with_columns(pl.col("label").map_elements(with_name, pl.String)) if by == "origin" else summed
    )
    ranked = summed.sort(pl.max_horizontal("before", "after"), "label", descending=True)
    rest = ranked.slice(_ORIGINS).select(pl.lit("others").alias("label"), pl.col("before", "after").sum())
    rows = pl.concat([ranked.head(_ORIGINS), rest]) if ranked.height > _ORIGINS else ranked
    return {"title": f"{mix['market'][0]} [{mix['market_location'][0]}]", "rows": rows.to_dicts()}
