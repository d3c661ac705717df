"""Walking a supply chain, largest impact first. Stored scores give each node's impact without a solve."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from tradewind.errors import TradewindError
from tradewind.lca.solver import System
from tradewind.lca.solver.equations import Floats, Indices

ROOT = -1
"""The functional unit."""
_NODE = {"process_key": pl.Int32, "amount": pl.Float64, "cum": pl.Float64, "ind": pl.Float64}
_EDGE = {
    "to": pl.Int32,
    "from": pl.Int32,
    "amount": pl.Float64,
    "exc_amount": pl.Float64,
    "impact": pl.Float64,
}
_BRANCH = {"node": pl.Int32, "parent": pl.Int32, "depth": pl.Int32} | _NODE


@dataclass(frozen=True)
class Chain:
    """A demand on a system, with the `scores` and `direct` scores per unit of product in one category."""

    system: System
    demand: Mapping[int, float]
    scores: Floats
    direct: Floats
    own: float = 0.0
    """The score of what the functional unit itself emits."""

    @property
    def total(self) -> float:
        return self.own + float(sum(amount * self.scores[key] for key, amount in self.demand.items()))

    def inputs(self, key: int) -> tuple[Indices, Floats]:
        """Suppliers, and their amounts for one unit of product. The process itself is left out."""
        if key == ROOT:
            return np.array(list(self.demand), np.intp), np.array(list(self.demand.values()))
        links = self.system.inputs
        row = slice(links.indptr[key], links.indptr[key + 1])
        others = links.indices[row] != key
        return links.indices[row][others], links.data[row][others] / self.system.output[key]

    def threshold(self, cutoff: float) -> float:
        if not 0 <= cutoff < 1:
            raise TradewindError(f"The cutoff is a share of the score, from 0 to below 1; not {cutoff}.")
        return abs(self.total) * cutoff


def traverse(chain: Chain, runs: Floats, cutoff: float) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Nodes and edges, with each process once and with its whole supply, in the order of visiting."""
    made = runs * chain.system.output
    # What a process takes of its own product is in its score already, and must not count twice.
    cum = runs * chain.system.net_output * chain.scores
    large = (np.abs(cum) >= chain.threshold(cutoff)) & (cum != 0)
    nodes, edges = [], []
    waiting, seen = [(0.0, ROOT)], {ROOT}
    while waiting:
        _, key = heapq.heappop(waiting)
        amount = 1.0 if key == ROOT else made[key]
        nodes.append(
            (key, amount, chain.total, chain.own)
            if key == ROOT
            else (key, amount, cum[key], amount * chain.direct[key])
        )
        suppliers, each = chain.inputs(key)
        kept = large[suppliers]
        for supplier, per_unit in zip(suppliers[kept].tolist(), each[kept].tolist(), strict=True):
            taken = amount * per_unit
            edges.append((key, supplier, taken, per_unit, taken * chain.scores[supplier]))
            if supplier not in seen:
                seen.add(supplier)
                heapq.heappush(waiting, (-abs(cum.item(supplier)), supplier))
    return pl.DataFrame(nodes, _NODE, orient="row"), pl.DataFrame(edges, _EDGE, orient="row")


def unroll(chain: Chain, cutoff: float, most: int) -> pl.DataFrame:
    """A tree of the `most` largest branches, in which a process recurs on every path that reaches it."""
    threshold = chain.threshold(cutoff)
    rows: list[tuple] = []
    waiting = [(0.0, ROOT, ROOT, 1.0, 0)]
    while waiting and len(rows) <= most:
        _, parent, key, amount, depth = heapq.heappop(waiting)
        node = len(rows) - 1
        if key == ROOT:
            made = amount
            rows.append((node, None, depth, key, amount, chain.total, chain.own))
        else:
            made = amount * chain.system.output[key] / chain.system.net_output[key]
            rows.append(
                (node, parent, depth, key, amount, amount * chain.scores[key], made * chain.direct[key])
            )
        suppliers, each = chain.inputs(key)
        sizes = np.abs(made * each * chain.scores[suppliers])
        for at in np.flatnonzero((sizes >= threshold) & (sizes > 0)):
            heapq.heappush(waiting, (-sizes[at], node, int(suppliers[at]), made * each[at], depth + 1))
    return pl.DataFrame(rows, _BRANCH, orient="row")
