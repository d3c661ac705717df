"""The page of several alternatives."""

from collections.abc import Mapping

import polars as pl

from tradewind.lca.contributions import labelled, summed
from tradewind.lca.montecarlo import compare_pairs, summarize
from tradewind.lca.weighting import Weighted
from tradewind.places import with_place_names
from tradewind.report import charts
from tradewind.report.page import percent, render
from tradewind.report.result import Sources

_GROUPS = 7


def comparison_page(
    category: dict,
    scores: pl.DataFrame,
    per: Mapping[str, str],
    groups: Mapping[str, Mapping[str, pl.DataFrame]],
    draws: pl.DataFrame | None,
    weighted: Weighted | None,
    notes: list[str],
    sources: Sources,
    sampled: str,
) -> str:
    """`groups` holds each grouping's contributions by alternative. The first alternative is the base."""
    first = pl.col("score").first().over("category_key")
    scores = scores.with_columns(change=(pl.col("score") - first) / first.abs().replace(0, None))
    names = list(per)
    headline = scores.filter(category_key=category["category_key"])
    lowest = headline.sort("score", maintain_order=True)["alternative"][0]
    beaten = pl.col("score") - pl.col("score").min().over("category_key") > 1e-9 * pl.col("score").abs()
    return render(
        "comparison.html",
        title=" or ".join(names) if len(names) == 2 else f"{len(names)} alternatives",
        note=sources.note,
        category=category,
        headline=headline.to_dicts(),
        per=per,
        lowest=lowest,
        beaten_in=scores.filter(beaten, alternative=lowest)["category"].to_list(),
        categories=[(rows.row(0, named=True), _bars(rows)) for rows in scores.partition_by("category_key")],
        groups={by: bars for by, parts in groups.items() if len(bars := _side_by_side(parts)) > 1},
        spread=None
        if draws is None
        else summarize(draws).select("alternative", "median", "mean", "low", "high"),
        pairs=None if draws is None else _pairs(draws, names),
        draws=0 if draws is None else draws["draw"].n_unique(),
        sampled=sampled,
        weighted=weighted,
        notes=notes,
        sources=sources,
    )


def _bars(scores: pl.DataFrame) -> list[charts.Bar]:
    rows = enumerate(scores.select("alternative", "score", "change").iter_rows())
    return charts.bars(
        (name, score, percent(change, signed=True) if at else "") for at, (name, score, change) in rows
    )


def _side_by_side(parts: Mapping[str, pl.DataFrame]) -> list[tuple[str, list[charts.Bar]]]:
    """The groups that are largest in any alternative, and the others in one, on a common scale."""
    rows = pl.concat(
        labelled(with_place_names(groups)).select("label", "score", alternative=pl.lit(name))
        for name, groups in parts.items()
    )
    shown = (
        rows.sort(-pl.col("score").abs(), "label")["label"]
        .unique(maintain_order=True)
        .head(_GROUPS)
        .to_list()
    )
    rows = rows.with_columns(label=pl.when(pl.col("label").is_in(shown)).then("label"))
    sums = {(label, name): score for label, name, score in summed(rows, ["label", "alternative"]).iter_rows()}
    labels = shown + [None] * rows["label"].has_nulls()
    bars = charts.bars((name, sums.get((label, name), 0.0), "") for label in labels for name in parts)
    return [
        (label or "all others", bars[at * len(parts) : (at + 1) * len(parts)])
        for at, label in enumerate(labels)
    ]


def _pairs(draws: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    order = pl.Enum(names)
    pairs = compare_pairs(draws).filter(pl.col("alternative").cast(order) > pl.col("other").cast(order))
    return pairs.select("alternative", "other", "share_lower", "mean_difference", "low", "high")
