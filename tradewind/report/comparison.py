"""The page of several alternatives."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from tradewind.lca.montecarlo import compare_pairs, summarize
from tradewind.lca.weighting import Weighted
from tradewind.report import charts
from tradewind.report.page import render
from tradewind.report.result import Sources, with_change
from tradewind.report.text import percent

_GROUPS = 6
_OTHERS = ("all others", None)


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
    names = list(per)
    spread = (
        None if draws is None else summarize(draws).select("alternative", "median", "mean", "low", "high")
    )
    return render(
        "comparison.html",
        title=" or ".join(names) if len(names) == 2 else f"{len(names)} alternatives",
        note=sources.note,
        category=category,
        per=per,
        compared=side_by_side(category, scores, groups),
        spread=spread,
        has_spread=spread is not None and any(map(charts.has_spread, spread["low"], spread["high"])),
        pairs=None if draws is None else _pairs(draws, names),
        draws=0 if draws is None else draws["draw"].n_unique(),
        sampled=sampled,
        weighted=weighted,
        notes=notes,
        sources=sources,
    )


def side_by_side(
    category: dict, scores: pl.DataFrame, groups: Mapping[str, Mapping[str, pl.DataFrame]]
) -> dict[str, Any]:
    """`groups` holds each grouping's contributions by alternative. The first alternative is the base."""
    scores = with_change(scores.with_columns(first=pl.col("score").first().over("category_key")), "first")
    headline = scores.filter(category_key=category["category_key"])
    lowest = headline.sort("score", maintain_order=True)["alternative"][0]
    beaten = pl.col("score") - pl.col("score").min().over("category_key") > 1e-9 * pl.col("score").abs()
    return {
        "headline": headline.to_dicts(),
        "lowest": lowest,
        "is_tied": scores.filter(beaten, category_key=category["category_key"]).is_empty(),
        "beaten_in": scores.filter(beaten, alternative=lowest)["category"].to_list(),
        "categories": [
            (rows.row(0, named=True), _bars(rows)) for rows in scores.partition_by("category_key")
        ],
        "groups": {by: bars for by, parts in groups.items() if len(bars := _grouped(parts)) > 1},
    }


def _bars(scores: pl.DataFrame) -> list[charts.Bar]:
    rows = enumerate(scores.select("alternative", "score", "change").iter_rows())
    return charts.bars(
        charts.Entry(name, score, percent(change, signed=True) if at else "")
        for at, (name, score, change) in rows
    )


def _grouped(parts: Mapping[str, pl.DataFrame]) -> list[tuple[tuple[str, str | None], list[charts.Bar]]]:
    """The groups that are largest in any alternative, and the others in one, on a common scale."""
    largest = pl.concat(groups.head(_GROUPS) for groups in parts.values()).sort(
        -pl.col("score").abs(), maintain_order=True
    )
    identity = [name for name in largest.columns if name not in ("score", "share")]
    shown = largest.unique(identity, keep="first", maintain_order=True).head(_GROUPS)
    labels = [(entry.label, entry.detail) for entry in map(charts.group_entry, shown.iter_rows(named=True))]
    numbered = shown.select(identity).with_row_index("at")
    sums: dict[tuple[int, str], float] = {}
    for name, groups in parts.items():
        placed = groups.join(numbered, on=identity, how="left", nulls_equal=True)
        for at, score in placed.group_by(pl.col("at").fill_null(shown.height)).agg(pl.sum("score")).rows():
            sums[at, name] = score
    labels += [_OTHERS] * any(at == shown.height for at, _ in sums)
    bars = charts.bars(
        charts.Entry(name, sums.get((at, name), 0.0)) for at in range(len(labels)) for name in parts
    )
    return [(label, bars[at * len(parts) : (at + 1) * len(parts)]) for at, label in enumerate(labels)]


def _pairs(draws: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    order = pl.Enum(names)
    pairs = compare_pairs(draws).filter(pl.col("alternative").cast(order) > pl.col("other").cast(order))
    return pairs.select("alternative", "other", "share_lower", "mean_difference", "low", "high")
