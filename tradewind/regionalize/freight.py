"""Freight of the new markets, copied from the original ones."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import total
from tradewind.regionalize.markets import TRADE_MARKETS
from tradewind.regionalize.originals import Originals


def copied_freight(originals: Originals, processes: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """The `market_freight` table: each freight input, averaged over the product's original markets."""
    product = ["product", "unit"]
    new_markets = processes.filter(pl.col("kind").is_in(TRADE_MARKETS)).select("process_key", *product)
    old_markets = originals.plain_markets.join(new_markets, on=product, how="semi").select(
        "process_id", *product, "name", markets=pl.len().over(product)
    )
    inputs = originals.inputs.drop(product).join(old_markets, on="process_id")
    _count_left_behind(originals, old_markets, inputs, coverage)
    keys = processes.select(supplier_id="process_id", supplier_key="process_key")
    average = (
        inputs.filter("is_freight")
        .with_columns(pl.col("amount") / pl.col("output_amount") / pl.col("markets"))
        .group_by(*product, "supplier_id")
        .agg(total("amount"))
        .join(keys, on="supplier_id")
    )
    coverage.add(
        "no freight to copy",
        "No original market of this product has a freight input.",
        new_markets.join(average, on=product, how="anti").select(subject="product").unique(),
    )
    return new_markets.join(average, on=product).select("process_key", "supplier_key", "amount")


def _count_left_behind(
    originals: Originals, markets: pl.DataFrame, inputs: pl.DataFrame, coverage: Coverage
) -> None:
    is_loss = pl.col("supplier_id") == pl.col("process_id")
    others = inputs.filter(~pl.col("is_freight"), is_loss | ~pl.col("is_mixed"))
    emissions = originals.inventory.emissions.join(markets, on="process_id")
    coverage.add(
        "market exchange not copied",
        "Trade markets take freight from the original markets, but not their losses, storage or emissions.",
        pl.concat(frame.select(subject="name") for frame in (others, emissions)),
    )
