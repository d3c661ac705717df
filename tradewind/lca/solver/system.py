"""A product system as the solver takes it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy.sparse import csr_array, diags_array

from tradewind.errors import SolverError
from tradewind.lca.solver.equations import CONDITION_LIMIT, Floats, Indices
from tradewind.lca.solver.ordering import sweep_order
from tradewind.lca.solver.schedule import Schedule

Label = Callable[[int], str]
SYSTEM_COLUMNS = ["name", "location", "output_amount", "product", "is_market"]
"""Those of `processes` that a system is made of. The last two only make it faster."""
_NAMES_SHOWN = 8


@dataclass(frozen=True, eq=False)
class System:
    """One run of process i makes `output[i]` and takes `inputs[i, j]` of process j's product.

    `label` names a process in errors. `order` is a `sweep_order`, for speed only.
    The order of solving is kept between calls, so leave the arrays unchanged.
    """

    output: Floats
    inputs: csr_array
    label: Label
    order: Indices | None = None

    @classmethod
    def of(cls, processes: pl.DataFrame, technosphere: pl.DataFrame) -> "System":
        """From `SYSTEM_COLUMNS` in key order, and `process_key, supplier_key, amount`."""
        size = processes.height
        pairs = tuple(technosphere[key].to_numpy() for key in ("process_key", "supplier_key"))
        amounts = technosphere["amount"].cast(pl.Float64).to_numpy()
        inputs = csr_array((amounts, pairs), shape=(size, size))
        output = processes["output_amount"].cast(pl.Float64).to_numpy()
        return cls(output, inputs, labels_of(processes), sweep_order(processes, pairs[1]))

    def among(self, keys: Indices) -> "System":
        """These processes, numbered anew, and the links between them."""
        inputs, order = (
            csr_array(self.inputs[keys][:, keys]),
            None if self.order is None else self.order[keys],
        )
        return System(self.output[keys], inputs, lambda at: self.label(int(keys[at])), order)

    def ordered(self) -> "System":
        """Finds the order for scores now, so that other work can run meanwhile."""
        _ = self.for_scores
        return self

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
        return self._scheduled(self.inputs, self.order)

    @cached_property
    def for_supply(self) -> tuple[Schedule, csr_array]:
        """A supply depends on the customers' supplies."""
        return self._scheduled(self.inputs.T.tocsr(), None if self.order is None else -self.order)

    def _scheduled(self, amounts: csr_array, order: Indices | None) -> tuple[Schedule, csr_array]:
        net = self.net_output
        # Subtracting also drops stored zeros, which would join separate blocks and spoil their exact zeros.
        between = csr_array(amounts - diags_array(amounts.diagonal(), format="csr", dtype=np.float64))
        schedule = Schedule.of(between, order)
        links = schedule.arrange(between)
        links.data /= np.repeat(net[schedule.order], np.diff(links.indptr))
        return schedule, links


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
