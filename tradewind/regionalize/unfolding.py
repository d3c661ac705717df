"""Following markets down through the markets and emptied originals that they buy from."""

import polars as pl

from tradewind.frames import total

ROUNDING = 1e-5
"""Shares that a database stores in single precision add up to 1 only this well."""
# Only markets that supply each other go on for this long, and what is left by then is far below any rounding.
_ROUNDS, _NEGLIGIBLE = 200, 1e-14
# ecoinvent nests market groups five deep. The limit only stops markets that supply each other.
_DEEPEST_NESTING = 12


def unfold(markets: pl.Series, through: pl.Series, inputs: pl.DataFrame) -> pl.DataFrame:
    """The `amount` that each `process_id` delivers for one unit of each `market_id`, losses included.

    The processes that are followed `through`, the market among them, are `is_inner`. `inputs` are those of a
    process's own product.
    """
    links = inputs.filter(pl.col("process_id").is_in(through.implode())).select(
        "process_id", "supplier_id", weight=pl.col("amount") / pl.col("output_amount")
    )
    is_loss = pl.col("supplier_id") == pl.col("process_id")
    # A market that loses all that it sells has no solution, and is the solver's to name.
    losses = links.filter(is_loss).group_by("process_id").agg(loss=total("weight")).filter(pl.col("loss") < 1)
    links = links.filter(~is_loss, pl.col("weight") > 0)
    levels, demand = [], pl.DataFrame({"market_id": markets, "process_id": markets}).with_columns(amount=1.0)
    for _ in range(_ROUNDS):
        gross = pl.col("amount") / (1 - pl.col("loss").fill_null(0))
        levels.append(
            demand.join(losses, on="process_id", how="left").select("market_id", "process_id", gross)
        )
        deeper = levels[-1].join(links, on="process_id").with_columns(pl.col("amount") * pl.col("weight"))
        demand = deeper.group_by("market_id", process_id="supplier_id").agg(total("amount"))
        if (demand := demand.filter(pl.col("amount").is_between(_NEGLIGIBLE, 1 / _NEGLIGIBLE))).is_empty():
            break
    summed = pl.concat(levels).group_by("market_id", "process_id").agg(total("amount"))
    return summed.with_columns(is_inner=pl.col("process_id").is_in(through.implode()))


def nested(direct: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """The `weight` of each `supplier_id` in each `process_id` of `direct`, followed on through `links`."""
    inner = links.select(supplier_id="process_id", next_id="supplier_id", part="weight")
    levels = [direct.select("process_id", "supplier_id", "weight")]
    while levels[-1].height and len(levels) < _DEEPEST_NESTING:
        deeper = levels[-1].join(inner, on="supplier_id")
        deeper = deeper.select("process_id", supplier_id="next_id", weight=pl.col("weight") * pl.col("part"))
        levels.append(deeper.group_by("process_id", "supplier_id").agg(total("weight")))
    return pl.concat(levels).group_by("process_id", "supplier_id").agg(total("weight"))
