"""What a new market needs beyond its suppliers: the losses, storage and emissions of the original ones.

A new market runs each such original in part, and so takes that part of every exchange but its own product.
"""

from typing import NamedTuple

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import total
from tradewind.regionalize.kinds import is_assembled
from tradewind.regionalize.local import NEED, is_local, local_markets
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.voyages import voyages
from tradewind.tables.system import MARKET_PARTS

# Shares that a database stores in single precision add up to 1 only this well.
_ROUNDING = 1e-5


class Delivery(NamedTuple):
    parts: pl.DataFrame
    """The `market_parts` table."""
    losses: pl.DataFrame
    """Rows of `market_shares`, in which a market supplies itself."""


def delivery(
    originals: Originals,
    processes: pl.DataFrame,
    origins: pl.DataFrame,
    selection: pl.DataFrame,
    coverage: Coverage,
) -> Delivery:
    """A market that takes in T for one unit loses 1 - 1/T of its output, and runs its parts 1/T as often."""
    markets = processes.filter(is_assembled()).select("process_key", "hs", "kind", *NEED)
    sources = local_markets(originals, markets).join(markets, on=NEED)
    intakes = originals.unfolded.filter(~pl.col("is_inner")).group_by("market_id").agg(intake=total("amount"))
    taken = (
        sources.join(intakes, on="market_id")
        .with_columns(pl.col("intake") * pl.col("weight"))
        .group_by("process_key")
        .agg(total("intake"))
    )
    shipped = voyages(originals, markets, origins, selection, coverage)
    lost_at_sea = (
        shipped.with_columns(lost=pl.col("share") * (pl.col("intake") - 1))
        .group_by("process_key")
        .agg(total("lost"))
    )
    taken = (
        markets.select("process_key")
        .join(taken, on="process_key", how="left")
        .join(lost_at_sea, on="process_key", how="left")
        .with_columns(landed=_above_one(pl.col("intake")), shipped=_above_one(1 + pl.col("lost")))
        .select("process_key", "landed", intake=pl.col("landed") * pl.col("shipped"))
    )

    inner = originals.unfolded.filter("is_inner").join(_doing_more(originals), on="process_id")
    # Other trade markets get the average freight of all original markets.
    has_own_freight = is_local() | (pl.col("kind") == "technology_mix")
    at_home = (
        sources.join(inner, on="market_id")
        .filter(pl.col("has_more") | has_own_freight)
        .select(
            "process_key",
            "process_id",
            amount=pl.col("weight") * pl.col("amount"),
            with_freight=has_own_freight,
        )
    )
    at_sea = shipped.join(taken, on="process_key").select(
        "process_key", "process_id", amount=pl.col("share") * pl.col("landed"), with_freight=True
    )
    parts = (
        pl.concat([at_home, at_sea])
        .group_by("process_key", "process_id", "with_freight")
        .agg(total("amount"))
        .join(taken, on="process_key")
        .join(originals.processes.select("process_id", "output_amount"), on="process_id")
        .with_columns(
            source_id="process_id", runs=pl.col("amount") / pl.col("output_amount") / pl.col("intake")
        )
    )
    losses = taken.filter(pl.col("intake") > 1).select(
        "process_key", supplier_key="process_key", share=1 - 1 / pl.col("intake")
    )
    return Delivery(MARKET_PARTS.arrange(parts), losses)


def _above_one(intake: pl.Expr) -> pl.Expr:
    """An original market whose suppliers fall short of 1 has unlinked inputs, which are counted as such."""
    return pl.when(intake > 1 + _ROUNDING).then(intake).otherwise(1.0)


def _doing_more(originals: Originals) -> pl.DataFrame:
    """Markets with any exchange beside their own product; one `has_more` if not all of those are freight."""
    inputs = originals.inputs.filter("is_market", ~pl.col("is_own")).select(
        "process_id", has_more=~pl.col("is_freight")
    )
    emitters = originals.inventory.emissions.select("process_id").unique().with_columns(has_more=True)
    return pl.concat([inputs, emitters]).group_by("process_id").agg(pl.col("has_more").any())
