"""The page of one functional unit."""

from typing import Any

import polars as pl

from tradewind.lca.contributions import Grouping, labelled, largest
from tradewind.lca.montecarlo import summarize
from tradewind.places import with_place_names
from tradewind.report import charts
from tradewind.report.model import ModelParts
from tradewind.report.page import number, percent, render
from tradewind.report.result import Result, Sources
from tradewind.report.sankey import sankey

SANKEY_CUTOFF, SANKEY_BRANCHES = 0.02, 40
_CONTRIBUTORS = 8


def lca_page(
    result: Result,
    tree: pl.DataFrame,
    reliance: dict[str, float | None],
    causes: pl.DataFrame,
    sources: Sources,
    sampled: str,
    model: ModelParts | None = None,
) -> str:
    """`sampled` says how the Monte Carlo draws were made."""
    demand = result.demand.select("amount", "unit", "name", "location").rows()
    names = [f"{name} [{location}]" for *_, name, location in demand]
    change = (pl.col("score") - pl.col("unregionalized")) / pl.col("unregionalized").abs().replace(0, None)
    scores = result.scores.with_columns(change=change)
    return render(
        "model.html" if model else "lca.html",
        title=model.name if model else names[0] + f" and {len(names) - 1} more" * (len(names) > 1),
        model=model,
        note=sources.note,
        demand=[f"{number(amount)} {unit} of {name} [{place}]" for amount, unit, name, place in demand],
        headline=scores.row(result.category["category_key"], named=True),
        scores=scores.select("method", "category", "unit", "score", "unregionalized", "change"),
        weighted=result.weighted,
        map=charts.world_map(dict(result.by("country").select("country", "score").iter_rows())),
        sankey=sankey(tree),
        sankey_cutoff=SANKEY_CUTOFF,
        contributors={by: _contributors(result, by) for by in ("country", "process", "product", "flow")},
        draws=None if result.draws is None else _distribution(result.draws, result.headline["score"]),
        sampled=sampled,
        reliance=reliance,
        causes=_steps(causes, result.headline["score"]),
        sources=sources,
    )


def _contributors(result: Result, by: Grouping) -> list[charts.Bar]:
    groups = result.by(by)
    rows = (
        labelled(largest(with_place_names(groups) if by == "country" else groups, _CONTRIBUTORS))
        .select("label", "score", "share")
        .iter_rows()
    )
    return charts.bars((label, score, percent(share)) for label, score, share in rows)


def _steps(causes: pl.DataFrame, score: float) -> list[charts.Bar]:
    """A waterfall from the unregionalized score to the score; empty if nothing moved it."""
    moved = causes.filter(pl.col("change") != 0)
    start = ("Unregionalized", score - float(moved["change"].sum()))
    return charts.waterfall(start, moved.rows(), "Score") if moved.height else []


def _distribution(draws: pl.DataFrame, score: float) -> dict[str, Any]:
    return summarize(draws).row(0, named=True) | charts.histogram_plot(
        *charts.histogram(draws["score"].to_numpy()), score
    )
