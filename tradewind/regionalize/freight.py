"""Freight of the new markets, copied from the original ones."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import total
from tradewind.regionalize.kinds import TRADE_MARKETS
from tradewind.regionalize.local import is_local
from tradewind.regionalize.originals import Originals

_PRODUCT = ["product", "unit"]


def copied_freight(
    originals: Originals,
    processes: pl.DataFrame,
    parts: pl.DataFrame,
    losses: pl.DataFrame,
    coverage: Coverage,
) -> pl.DataFrame:
    """The `market_freight` table: that of the country's own market, else the average of all its product's.

    The voyages of imports come on top.
    """
    freight = originals.inputs.filter("is_freight").select("supplier_id", "amount", source_id="process_id")
    own = (
        parts.filter("with_freight")
        .join(freight, on="source_id")
        .with_columns(pl.col("amount") * pl.col("runs"))
    )

    new_markets = processes.filter(pl.col("kind").is_in(TRADE_MARKETS))
    has_market = pl.col("template_id").is_in(originals.markets["process_id"].implode())
    averaged = (
        new_markets.filter(~(is_local() & has_market))
        .select("process_key", *_PRODUCT)
        .join(_average(originals, freight, new_markets), on=_PRODUCT)
        .join(losses.select("process_key", loss="share"), on="process_key", how="left")
        .with_columns(pl.col("amount") * (1 - pl.col("loss").fill_null(0)))
    )
    pair = ["process_key", "supplier_id"]
    amounts = averaged.select(*pair, "amount")
    if own.height:
        amounts = pl.concat([amounts, own.select(amounts.columns)]).group_by(pair).agg(total("amount"))
    coverage.add(
        "no freight to copy",
        "No original market of this product has a freight input.",
        new_markets.filter(
            ~pl.col("process_key").is_in(amounts["process_key"].implode()).any().over("product")
        )
        .select(subject="product")
        .unique(),
    )
    keys = processes.select(supplier_id="process_id", supplier_key="process_key")
    return amounts.join(keys, on="supplier_id").select("process_key", "supplier_key", "amount")


def _average(originals: Originals, freight: pl.DataFrame, new_markets: pl.DataFrame) -> pl.DataFrame:
    """For one unit that reaches the buyer."""
    markets = originals.plain_markets.join(new_markets, on=_PRODUCT, how="semi").select(
        *_PRODUCT, market_id="process_id", markets=pl.len().over(_PRODUCT)
    )
    runs = (
        originals.unfolded.filter("is_inner")
        .join(originals.processes.select("process_id", "output_amount"), on="process_id")
        .select("market_id", source_id="process_id", runs=pl.col("amount") / pl.col("output_amount"))
    )
    return (
        markets.join(runs, on="market_id")
        .join(freight, on="source_id")
        .with_columns(pl.col("amount") * pl.col("runs") / pl.col("markets"))
        .group_by(*_PRODUCT, "supplier_id")
        .agg(total("amount"))
    )
