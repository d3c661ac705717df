"""Giving each emission a place. The place is a column, so no new flows are needed."""

import polars as pl

from tradewind.frames import sum_repeats
from tradewind.inventory import Inventory
from tradewind.national.scaling import adjusted_emissions
from tradewind.regionalize.kinds import with_source
from tradewind.tables.system import MARKET_PARTS

_KEY = ["process_key", "flow_key", "location"]


def locate_emissions(
    inventory: Inventory,
    processes: pl.DataFrame,
    parts: pl.DataFrame | None = None,
    adjustments: pl.DataFrame | None = None,
) -> pl.DataFrame:
    """Rows of the `biosphere` table for `processes`."""
    summed = sum_repeats(place_emissions(inventory, processes, parts, adjustments), [*_KEY, "process_id"])
    return summed.with_columns(flow_id=inventory.flows["flow_id"].gather(summed["flow_key"]))


def place_emissions(
    inventory: Inventory,
    processes: pl.DataFrame,
    parts: pl.DataFrame | None = None,
    adjustments: pl.DataFrame | None = None,
) -> pl.DataFrame:
    """The emissions of `processes` with their `exchange_key`, in order, before repeats are summed.

    Every flow takes its process's place, not only those that today's methods characterize by place: a new
    factor file then changes nothing here. A place that the source gives, other than the process's own, stays.
    `parts` are the `market_parts` of these processes. An `amount` is the source's, times `scale`.
    """
    flows = inventory.flows.select("flow_id", flow_key=pl.int_range(pl.len(), dtype=pl.Int32))
    homes = inventory.processes.select("process_id", home="location").with_row_index("source_key")
    emissions = (
        inventory.emissions.join(flows, on="flow_id")
        .join(homes, on="process_id")
        .sort("exchange_key")
        .select(
            "source_key",
            "exchange_key",
            "flow_key",
            "amount",
            elsewhere=pl.when(pl.col("location") != pl.col("home")).then("location"),
        )
    )
    columns = ["process_key", "process_id", "source", "scale", "aggregated", "location"]
    recipes = with_source(processes).with_columns(scale=1.0).select(columns)
    emitting = inventory.emissions["process_id"].unique().implode()
    in_part = (MARKET_PARTS.empty() if parts is None else parts).filter(pl.col("source_id").is_in(emitting))
    markets = in_part.join(processes, on="process_key", maintain_order="left").with_columns(
        source="source_id", scale="runs"
    )
    emitters = (
        pl.concat([recipes, markets.select(columns)])
        .join(homes, left_on="source", right_on="process_id", maintain_order="left")
        .select(
            "process_key",
            "process_id",
            "source_key",
            "scale",
            location=pl.when(~pl.col("aggregated")).then("location"),
        )
    )
    located = emitters.join(emissions, on="source_key", maintain_order="left_right")
    located = located.with_columns(
        pl.col("amount") * pl.col("scale"), location=pl.coalesce("elsewhere", "location")
    ).drop("elsewhere", "source_key")
    if adjustments is not None:
        located = adjusted_emissions(located, processes, adjustments)
    # Both sides were in order already, unless markets emit, or some emissions have a place of their own.
    return (
        located.sort(_KEY, maintain_order=True)
        if markets.height or emissions["elsewhere"].count()
        else located
    )
