"""Supplies for one demand after another."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from tradewind.lca.solver import System, solve_supply
from tradewind.lca.solver.equations import Floats, Indices, reached_from, width


class Supplies:
    """Ordering a system costs more than solving it, and nearly all supply chains share one great loop.

    So the first demand's chain is ordered and kept. A later demand solves its few other processes first.
    """

    def __init__(self, system: System) -> None:
        self._whole = system
        self._kept: tuple[Indices, System] = np.zeros(0, np.intp), system

    def runs(self, demand: Mapping[int, float]) -> Floats:
        """How often each process runs to meet amounts by `process_key`."""
        wanted, runs = np.zeros((2, len(self._whole.output)))
        if not demand:
            return runs
        wanted[list(demand)] = list(demand.values())
        kept, system = self._kept
        reached = _reached(self._whole.inputs, list(demand), kept)
        others = np.setdiff1d(reached, kept, assume_unique=True)
        if len(others) > len(kept) / 4:
            kept, system = self._kept = reached, self._whole.among(reached)
        elif len(others):
            runs[others] = solve_supply(self._whole.among(others), wanted[others]).values
            wanted += runs[others] @ self._whole.inputs[others]
        runs[kept] = solve_supply(system, wanted[kept]).values
        return runs


def _reached(inputs: csr_array, starts: list[int], known: Indices) -> Indices:
    reached = np.zeros(width(inputs), np.bool_)
    reached[known] = True
    new = np.array(starts)[~reached[starts]]
    if len(new) == 1:  # spares a copy of the links
        reached[breadth_first_order(inputs, new[0], return_predecessors=False)] = True
    elif len(new):
        reached |= reached_from(inputs, new)
    return np.flatnonzero(reached)
