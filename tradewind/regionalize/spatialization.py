"""Giving each emission a place. The place is a column, so no new flows are needed."""

import polars as pl

from tradewind.frames import sum_repeats
from tradewind.inventory import Inventory
from tradewind.regionalize.relinking import with_source

_KEY = ["process_key", "flow_key", "location"]


def locate_emissions(inventory: Inventory, processes: pl.DataFrame) -> pl.DataFrame:
    """Rows of the `biosphere` table for `processes`."""
    summed = sum_repeats(place_emissions(inventory, processes), [*_KEY, "process_id"])
    return summed.with_columns(flow_id=inventory.flows["flow_id"].gather(summed["flow_key"]))


def place_emissions(inventory: Inventory, processes: pl.DataFrame) -> pl.DataFrame:
    """The emissions of `processes` with their `exchange_key`, in order, before repeats are summed.

    Every flow takes its process's place, not only those that today's methods characterize by place: a new
    factor file then changes nothing here. A place that the source gives, other than the process's own, stays.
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
    emitters = (
        with_source(processes)
        .join(homes, left_on="source", right_on="process_id", maintain_order="left")
        .select(
            "process_key",
            "process_id",
            "source_key",
            location=pl.when(~pl.col("aggregated")).then("location"),
        )
    )
    located = emitters.join(emissions, on="source_key", maintain_order="left_right")
    located = located.with_columns(location=pl.coalesce("elsewhere", "location")).drop(
        "elsewhere", "source_key"
    )
    # Both sides were in order already, unless some emissions have a place of their own.
    return located.sort(_KEY, maintain_order=True) if emissions["elsewhere"].count() else located
