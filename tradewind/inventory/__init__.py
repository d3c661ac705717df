"""An inventory database in memory, whatever format it came from."""

from dataclasses import dataclass, field
from typing import Self

import polars as pl

from tradewind.tables import Table
from tradewind.tables.inventory import (
    FLOWS,
    INVENTORY_EMISSIONS,
    INVENTORY_INPUTS,
    INVENTORY_PROCESSES,
    UNLINKED_INPUTS,
)

FAULTS = pl.Schema({"process_id": pl.String(), "fault": pl.String()})


@dataclass(frozen=True)
class Inventory:
    processes: pl.DataFrame
    inputs: pl.DataFrame
    emissions: pl.DataFrame
    flows: pl.DataFrame
    unlinked: pl.DataFrame = field(default_factory=UNLINKED_INPUTS.empty)
    faults: pl.DataFrame = field(default_factory=FAULTS.to_frame)
    """What is wrong with each bad data set. It stays among the processes so that inputs find it, but with an
    output of 0, so that it cannot be scored. `unscored.set_aside` takes it out."""

    @classmethod
    def of(
        cls,
        processes: pl.DataFrame,
        inputs: pl.DataFrame,
        emissions: pl.DataFrame,
        flows: pl.DataFrame,
        unlinked: pl.DataFrame | None = None,
        faults: pl.DataFrame | None = None,
    ) -> Self:
        """Conform, sort and number the frames, so that the order of the source's rows leaves no trace."""
        if "aggregated" not in processes.columns:
            processes = processes.with_columns(aggregated=False)
        unlinked = UNLINKED_INPUTS.empty() if unlinked is None else UNLINKED_INPUTS.conform(unlinked)
        faults = FAULTS.to_frame() if faults is None else faults.select(FAULTS.names()).drop_nulls("fault")
        is_bad = pl.col("process_id").is_in(faults["process_id"].implode())
        processes = processes.with_columns(output_amount=pl.when(is_bad).then(0.0).otherwise("output_amount"))
        return cls(
            INVENTORY_PROCESSES.arrange(processes),
            _numbered(INVENTORY_INPUTS, inputs),
            _numbered(INVENTORY_EMISSIONS, emissions),
            FLOWS.arrange(flows),
            unlinked.sort(UNLINKED_INPUTS.names),
            faults.sort(FAULTS.names()).unique("process_id", keep="first", maintain_order=True),
        )

    def replacing(self, **frames: pl.DataFrame) -> Self:
        return self.of(**vars(self) | frames)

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
