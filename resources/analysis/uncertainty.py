"""Monte Carlo for named functional units, with categories by name."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import polars as pl

from .reader import Demand, Reader


class Sampling(NamedTuple):
    draws: int
    seed: int
    trade: bool


def draw_scores(
    reader: Reader,
    demands: Mapping[str, Demand],
    categories: pl.DataFrame,
    sampling: Sampling,
    progress: Callable[[int], None] | None = None,
) -> pl.DataFrame:
    from .montecarlo import simulate

    named = {str(name): demand for name, demand in demands.items()}
    keys = categories["category_key"].to_list()
    if named and not any(named.values()):  # models of nothing but their own emissions
        grid = pl.DataFrame({"alternative": list(named)}).join(categories.select("category_key"), how="cross")
        drawn = grid.join(
            pl.select(draw=pl.int_range(sampling.draws)), how="cross", maintain_order="left_right"
        )
        return with_categories(drawn.with_columns(score=0.0), categories)
    drawn = simulate(reader.snapshot, named, keys, **sampling._asdict(), progress=progress)
    return with_categories(drawn, categories)


def with_statistics(
    scores: pl.DataFrame, drawn: pl.DataFrame, categories: pl.DataFrame
) -> dict[str, pl.DataFrame]:
    """The `scores` beside the statistics of their `draws`, and the `pairs` of alternatives."""
    from tradewind.lca.montecarlo import compare_pairs, summarize

    return {
        "scores": scores.join(summarize(drawn), on=["alternative", "category_key"], maintain_order="left"),
        "draws": drawn,
        "pairs": with_categories(compare_pairs(drawn), categories),
    }


def with_categories(rows: pl.DataFrame, categories: pl.DataFrame) -> pl.DataFrame:
    """Name each row's category, right after its alternatives."""
    named = rows.join(categories, on="category_key", maintain_order="left")
    first = [name for name in ("alternative", "other") if name in rows.columns] + [
        "method",
        "category",
        "unit",
    ]
    return named.select(*first, pl.exclude(first))
