"""An inventory database in memory, whatever format it came from."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from tradewind.tables import Table
from tradewind.tables.inventory import FLOWS, INVENTORY_EMISSIONS, INVENTORY_INPUTS, INVENTORY_PROCESSES


@dataclass(frozen=True)
class Inventory:
    processes: pl.DataFrame
    inputs: pl.DataFrame
    emissions: pl.DataFrame
    flows: pl.DataFrame

    @classmethod
    def of(
        cls, processes: pl.DataFrame, inputs: pl.DataFrame, emissions: pl.DataFrame, flows: pl.DataFrame
    ) -> Self:
        """Conform, sort and number the frames, so that the order of the source's rows leaves no trace."""
        if "aggregated" not in processes.columns:
            processes = processes.with_columns(aggregated=False)
        return cls(
            INVENTORY_PROCESSES.arrange(processes),
            _numbered(INVENTORY_INPUTS, inputs),
            _numbered(INVENTORY_EMISSIONS, emissions),
            FLOWS.arrange(flows),
        )

    def tables(self) -> dict[Table, pl.DataFrame]:
        return {
            INVENTORY_PROCESSES: self.processes,
            INVENTORY_INPUTS: self.inputs,
            INVENTORY_EMISSIONS: self.emissions,
            FLOWS: self.flows,
        }


def _numbered(table: Table, exchanges: pl.DataFrame) -> pl.DataFrame:
    ordered = table.conform(exchanges.with_columns(exchange_key=0)).sort(table.names[1:])
    return ordered.with_columns(exchange_key=pl.int_range(pl.len(), dtype=pl.Int32))
