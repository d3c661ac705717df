"""The supply for fixed demands, again and again with other amounts on the same links."""

import numpy as np
from scipy.sparse import csr_array

from tradewind.lca.solver.equations import Equations, Floats, Indices, grouped, reached_from, with_entries
from tradewind.lca.solver.schedule import Schedule
from tradewind.lca.solver.solve import solve_scheduled
from tradewind.lca.solver.system import Label, net_output


class RepeatedSupply:
    """Link i says that `process[i]` takes `amounts[i]` from `supplier[i]`; pairs may repeat.

    Only the demands' supply chain is kept: `processes`, and the links numbered in `links`.
    """

    def __init__(
        self,
        output: Floats,
        process: Indices,
        supplier: Indices,
        amounts: Floats,
        demand: Floats,
        label: Label,
        order: Indices,
        limit: float,
    ) -> None:
        size = len(output)
        reached = reached_from(grouped(process, supplier, size, size), np.flatnonzero(demand.any(axis=1)))
        needed = reached[process] & (amounts != 0)
        between, own = (np.flatnonzero(needed & kind) for kind in (process != supplier, process == supplier))
        members = np.flatnonzero(reached)
        count, rank = len(members), np.cumsum(reached, dtype=np.int32) - 1

        by_supplier = grouped(rank[supplier[between]], between, count, len(process))
        customers = rank[process[by_supplier.indices]]
        numbered = csr_array((by_supplier.indices, customers, by_supplier.indptr), shape=(count, count))
        self._schedule = Schedule.of(_without_repeats(numbered), -order[members])
        self._pattern = self._schedule.arrange(numbered)
        self.processes: Indices = members[self._schedule.order]
        self.links: Indices = np.concatenate([self._pattern.data, own]).astype(np.intp)

        self._own_position = self._schedule.positions()[rank[process[own]]]
        self._output, self._demand = output[self.processes], demand[self.processes]
        self._label: Label = lambda position: label(int(self.processes[position]))
        self._limit, self._baseline = limit, None
        self._baseline = self.solve(amounts[self.links])

    def solve(self, amounts: Floats) -> Floats:
        """The runs of `processes` for each demand, given an amount for each of `links`."""
        between, own = np.split(amounts, [self._pattern.nnz])
        own_use = np.bincount(self._own_position, own, len(self._output)).astype(np.float64)
        net = net_output(self._output, own_use, self._label)
        links = with_entries(self._pattern, between / np.repeat(net, np.diff(self._pattern.indptr)))
        # Always from the baseline, never from the last answer, which would tie an answer to its forerunners.
        # But a vanished link may cut off part of a loop, and only a cold start leaves that part at exactly 0.
        start = self._baseline if between.all() else None
        equations = Equations(links, self._demand / net[:, None])
        return solve_scheduled(equations, self._schedule.stages, start, self._label, self._limit).values


def _without_repeats(links: csr_array) -> csr_array:
    pattern = with_entries(links, np.ones(links.nnz)).copy()
    pattern.sum_duplicates()
    return pattern
