"""The page that compares a scenario with its baseline."""

from typing import Any

import polars as pl

from tradewind.report import charts
from tradewind.report.page import render
from tradewind.report.text import number, place

_ROWS, _MARKETS, _ORIGINS, _LISTED = 12, 6, 8, 200
_LEAST_PERCENT = 0.01


def scenario_page(
    name: str, category: dict, log: pl.DataFrame, mixes: pl.DataFrame, scores: pl.DataFrame, **about: Any
) -> str:
    """`about` holds `note`, `notes` and `sources`."""
    parts = scenario_parts(log, mixes, scores)
    return render("scenario.html", title=f"What if: {name}", category=category, **parts, **about)


def scenario_parts(log: pl.DataFrame, mixes: pl.DataFrame, scores: pl.DataFrame) -> dict[str, Any]:
    """What `changes.html` shows. `scores` are those that moved, largest first."""
    scores = scores.with_columns(change=pl.col("percent") / 100)
    visible = scores.filter(pl.col("percent").abs().fill_null(_LEAST_PERCENT) >= _LEAST_PERCENT)
    compared = visible.drop_nulls("change")
    edited = compared.filter(pl.col("product").is_in(log["product"].implode()), kind="consumption_market")
    shown = mixes["market_id"].unique(maintain_order=True).head(_MARKETS)
    listed = visible.select("process_id", "name", "location", "baseline", "score", "per", "change")
    return {
        "log": log.select("name", "location", "factor", "old_volume", "new_volume", "unit", "kind"),
        "moved": visible.height,
        "barely_moved": scores.height - visible.height,
        "least_percent": _LEAST_PERCENT,
        "markets_changed": mixes["market_id"].n_unique(),
        "largest": compared.head(1).to_dicts(),
        "products": _changes(compared.unique("product", keep="first", maintain_order=True)),
        "consumers": _changes(edited),
        "markets": [_market(mixes.filter(market_id=market)) for market in shown],
        "scores": listed.head(_LISTED),
    }


def _changes(scores: pl.DataFrame) -> list[charts.Bar]:
    rows = scores.head(_ROWS).select("process_id", "name", "location", "change", "baseline", "score")
    return charts.bars(
        charts.Entry(name, change, f"{number(before)} → {number(after)}", location, process_id)
        for process_id, name, location, change, before, after in rows.iter_rows()
    )


def _market(mix: pl.DataFrame) -> dict[str, Any]:
    """Its suppliers by country, or by name where all are in one place."""
    by = "origin" if mix["origin"].n_unique() > 1 else "supplier"
    summed = mix.group_by(label=by).agg(pl.col("before", "after").sum())
    summed = summed.with_columns(pl.col("label").map_elements(place, pl.String)) if by == "origin" else summed
    ranked = summed.sort(pl.max_horizontal("before", "after"), "label", descending=True)
    rest = ranked.slice(_ORIGINS).select(pl.lit("others").alias("label"), pl.col("before", "after").sum())
    rows = pl.concat([ranked.head(_ORIGINS), rest]) if ranked.height > _ORIGINS else ranked
    return {"name": mix["market"][0], "location": mix["market_location"][0], "rows": rows.to_dicts()}
