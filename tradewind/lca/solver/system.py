"""A product system as the solver takes it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from tradewind.errors import SolverError
from tradewind.lca.solver.equations import CONDITION_LIMIT, Floats, Indices, with_entries
from tradewind.lca.solver.schedule import Schedule

Label = Callable[[int], str]
_NAMES_SHOWN = 8


@dataclass(frozen=True, eq=False)
class System:
    """One run of process i makes `output[i]` and takes `inputs[i, j]` of process j's product.

    `label` names a process in errors. The order of solving is kept, so leave the arrays unchanged.
    """

    output: Floats
    inputs: csr_array
    label: Label

    @classmethod
    def of(cls, processes: pl.DataFrame, technosphere: pl.DataFrame) -> "System":
        """From `name, location, output_amount` in key order, and `process_key, supplier_key, amount`."""
        size = processes.height
        pairs = tuple(technosphere[key].to_numpy() for key in ("process_key", "supplier_key"))
        amounts = technosphere["amount"].cast(pl.Float64).to_numpy()
        inputs = csr_array((amounts, pairs), shape=(size, size))
        return cls(processes["output_amount"].cast(pl.Float64).to_numpy(), inputs, labels_of(processes))

    @cached_property
    def net_output(self) -> Floats:
        """Output less what the process takes of its own product."""
        unusable = ~np.isfinite(self.output)
        entries = np.flatnonzero(~np.isfinite(self.inputs.data))
        unusable[np.searchsorted(self.inputs.indptr, entries, side="right") - 1] = True
        if unusable.any():
            raise failure("An amount is not a finite number", np.flatnonzero(unusable), self.label)
        return net_output(self.output, self.inputs.diagonal().astype(np.float64), self.label)

    @cached_property
    def for_scores(self) -> tuple[Schedule, csr_array]:
        """A score depends on the suppliers' scores."""
        return self._scheduled(self.inputs)

    @cached_property
    def for_supply(self) -> tuple[Schedule, csr_array]:
        """A supply depends on the customers' supplies."""
        return self._scheduled(self.inputs.T.tocsr())

    def _scheduled(self, amounts: csr_array) -> tuple[Schedule, csr_array]:
        counts = np.diff(amounts.indptr)
        entries = amounts.data / np.repeat(self.net_output, counts)
        entries[amounts.indices == np.repeat(np.arange(len(counts), dtype=np.int32), counts)] = 0
        links = with_entries(amounts, entries)
        if not entries.all():
            # A stored zero would join blocks that are apart, and spoil their exact zeros.
            links = links.copy()
            links.eliminate_zeros()
        schedule = Schedule.of(links)
        return schedule, schedule.arrange(links)


def labels_of(processes: pl.DataFrame) -> Label:
    names, locations = processes["name"], processes["location"]
    return lambda key: f"{names[key]} [{locations[key]}]"


def net_output(output: Floats, own_use: Floats, label: Label) -> Floats:
    net = output - own_use
    nothing = np.abs(net) * CONDITION_LIMIT <= np.abs(output)
    if nothing.any():
        cause = "The net output is zero: the process makes nothing, or takes all that it makes"
        raise failure(cause, np.flatnonzero(nothing), label)
    return net


def failure(cause: str, processes: Indices, label: Label) -> SolverError:
    names = "; ".join(label(key) for key in processes[:_NAMES_SHOWN].tolist())
    others = len(processes) - _NAMES_SHOWN
    more = f"; and {others:,} more" if others > 0 else ""
    return SolverError(f"{cause}. Check the amounts and units of: {names}{more}.")
