"""Supplies for one demand after another."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from tradewind.lca.solver import System, solve_supply
from tradewind.lca.solver.equations import Floats, Indices


class Supplies:
    """Ordering a system costs more than solving it, and most sessions ask about one demand.

    So the first demand gets a system of only its supply chain. One outside that gets the whole, for good.
    """

    def __init__(self, system: System) -> None:
        self._whole = system
        self._part: tuple[Indices, System] | None = None

    def runs(self, demand: Mapping[int, float]) -> Floats:
        """How often each process runs to meet amounts by `process_key`."""
        size = len(self._whole.output)
        if not demand:
            return np.zeros(size)
        if self._part is None:
            self._part = _supply_chain(self._whole, list(demand))
        elif not np.isin(list(demand), self._part[0]).all():
            self._part = np.arange(size), self._whole
        keys, system = self._part
        wanted, runs = np.zeros(size), np.zeros(size)
        wanted[list(demand)] = list(demand.values())
        runs[keys] = solve_supply(system, wanted[keys]).values
        return runs


def _supply_chain(system: System, starts: list[int]) -> tuple[Indices, System]:
    reached = np.zeros(len(system.output), bool)
    for start in starts:
        if not reached[start]:
            reached[breadth_first_order(system.inputs, start, return_predecessors=False)] = True
    keys = np.flatnonzero(reached)
    rows, renumbered = system.inputs[keys], np.cumsum(reached, dtype=np.int32) - 1
    inputs = csr_array((rows.data, renumbered[rows.indices], rows.indptr), shape=(len(keys), len(keys)))
    kin = None if system.kin is None else system.kin[keys]
    return keys, System(system.output[keys], inputs, lambda key: system.label(int(keys[key])), kin)
