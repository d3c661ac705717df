"""The page of one functional unit."""

from typing import Any

import polars as pl

from tradewind.lca.montecarlo import summarize
from tradewind.report import charts, sankey
from tradewind.report.model import ModelParts
from tradewind.report.page import render
from tradewind.report.result import Result, Sources, score_table
from tradewind.report.spreading import Whereabouts
from tradewind.report.text import number

_CONTRIBUTORS = 8


def lca_page(
    result: Result,
    tree: pl.DataFrame,
    whereabouts: Whereabouts,
    reliance: dict[str, float | None],
    causes: pl.DataFrame,
    sources: Sources,
    sampled: str,
    model: ModelParts | None = None,
) -> str:
    """`sampled` says how the Monte Carlo draws were made."""
    demand = result.demand.select("amount", "unit", "name", "location").rows()
    names = [f"{name} [{location}]" for *_, name, location in demand]
    scores = score_table(result.scores)
    return render(
        "model.html" if model else "lca.html",
        title=model.name if model else names[0] + f" and {len(names) - 1} more" * (len(names) > 1),
        model=model,
        note=sources.note,
        demand=[f"{number(amount)} {unit} of {name} [{place}]" for amount, unit, name, place in demand],
        headline=scores.row(result.category["category_key"], named=True),
        scores=scores,
        weighted=result.weighted,
        whereabouts=whereabouts,
        sankey=sankey.sankey(tree),
        sankey_cutoff=sankey.CUTOFF,
        contributors={
            by: charts.group_bars(result.by(by), _CONTRIBUTORS)
            for by in ("country", "process", "product", "flow")
        },
        draws=None if result.draws is None else _distribution(result.draws, result.headline["score"]),
        sampled=sampled,
        reliance=reliance,
        causes=charts.waterfall(causes, result.headline["score"]),
        sources=sources,
    )


def _distribution(draws: pl.DataFrame, score: float) -> dict[str, Any]:
    summary = summarize(draws).row(0, named=True)
    plot = charts.histogram_plot(*charts.histogram(draws["score"].to_numpy()), score)
    return summary | plot | {"has_spread": charts.has_spread(summary["low"], summary["high"])}
