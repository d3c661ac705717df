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
from tradewind.regionalize.unfolding import ROUNDING
from tradewind.regionalize.voyages import voyages
from tradewind.tables.system import MARKET_PARTS


class Delivery(NamedTuple):
    parts: pl.DataFrame
    """The `market_parts` table."""
    losses: pl.DataFrame
    """Rows of `market_shares`, in which a market supplies itself."""
    lost_on_voyage: pl.DataFrame
    """What each market's `process_key` needs from an `origin` beyond its share, since that much is `lost`."""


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
    taken = (
        sources.join(_intakes(originals), on="market_id")
        .with_columns(pl.col("intake") * pl.col("weight"))
        .group_by("process_key")
        .agg(total("intake"))
    )
    shipped = voyages(originals, markets, origins, selection, coverage)
    landed = pl.when((pl.col("intake") - 1).abs() > ROUNDING).then("intake").otherwise(1.0)
    taken = (
        markets.select("process_key")
        .join(taken, on="process_key", how="left")
        .join(shipped.lost.group_by("process_key").agg(total("lost")), on="process_key", how="left")
        .select("process_key", landed=landed, intake=landed * (1 + pl.col("lost").fill_null(0)))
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
    # An exporter's market that also stands for the consumer's counts once.
    at_sea = (
        shipped.parts.join(at_home, on=["process_key", "process_id"], how="anti")
        .join(taken, on="process_key")
        .select("process_key", "process_id", amount=pl.col("amount") * pl.col("landed"), with_freight=True)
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
    losses = taken.filter(pl.col("intake") != 1).select(
        "process_key", supplier_key="process_key", share=1 - 1 / pl.col("intake")
    )
    return Delivery(MARKET_PARTS.arrange(parts), losses, shipped.lost)


def _intakes(originals: Originals) -> pl.DataFrame:
    """How much of its product each `market_id` takes in for one unit.

    Less than 1 counts only where other goods in its unit make up the rest. Any other market that falls short
    has unlinked inputs, which are counted as such.
    """
    others = originals.inputs.filter(~pl.col("is_own"), ~pl.col("is_freight"), unit=pl.col("made_in"))
    filled = (
        originals.unfolded.filter("is_inner")
        .join(others.select("process_id", part=pl.col("amount") / pl.col("output_amount")), on="process_id")
        .with_columns(filled=pl.col("amount") * pl.col("part"))
        .group_by("market_id")
        .agg(total("filled"))
    )
    intakes = originals.unfolded.filter(~pl.col("is_inner")).group_by("market_id").agg(intake=total("amount"))
    is_filled = pl.col("intake") + pl.col("filled") > 1 - ROUNDING
    return intakes.join(filled, on="market_id", how="left").select(
        "market_id", intake=pl.when(is_filled).then("intake").otherwise(pl.max_horizontal("intake", 1))
    )


def _doing_more(originals: Originals) -> pl.DataFrame:
    """Processes with any exchange beside their own product; one `has_more` if not all are freight."""
    inputs = originals.inputs.filter(~pl.col("is_own")).select("process_id", has_more=~pl.col("is_freight"))
    emitters = originals.inventory.emissions.select("process_id").unique().with_columns(has_more=True)
    return pl.concat([inputs, emitters]).group_by("process_id").agg(pl.col("has_more").any())
