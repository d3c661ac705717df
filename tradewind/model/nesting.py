"""Models that use each other."""

from graphlib import CycleError, TopologicalSorter

import polars as pl

from tradewind.model.faults import Faults


def check_circles(uses: pl.DataFrame, faults: Faults) -> None:
    """`uses` are the lines on which a `model` takes another, its `inner` one."""
    try:
        TopologicalSorter(
            dict(uses.group_by("model", maintain_order=True).agg("inner").iter_rows())
        ).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        rows = uses.filter(pl.col("model").is_in(circle), pl.col("inner").is_in(circle))["row"]
        faults.add(rows, f"models use each other in a circle: {' > '.join(circle)}")


def flattened(lines: pl.DataFrame) -> pl.DataFrame:
    """The purchases and emissions behind each `model`: a `line`, and its `quantity` in one of that model.

    What an inner model brings is in the stage of the line that uses it, or else keeps its own.
    """
    level = lines.select("model", "line", "quantity", "stage", "inner")
    inside = level.select("line", "inner", owner="model", each="quantity", own_stage="stage")
    levels = []
    while level.height:
        levels.append(level.filter(pl.col("inner").is_null()))
        used = level.drop_nulls("inner").select("model", "quantity", "stage", owner="inner")
        level = (
            used.join(inside, on="owner", maintain_order="left_right")
            .group_by("model", "line", "inner", stage=pl.coalesce("stage", "own_stage"), maintain_order=True)
            .agg((pl.col("quantity") * pl.col("each")).sum())
            .select(level.columns)
        )
    return pl.concat(levels).drop("inner")
