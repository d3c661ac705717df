"""Loops that take more than they make. Their equations have a solution, but it means nothing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components

from tradewind.lca.solver import System
from tradewind.lca.solver.equations import Floats, Indices, grouped, width
from tradewind.lca.solver.suspects import suspects

_DENSE, _STEPS, _MOST_IN_A_BLOCK = 400, 300, 5


@dataclass(frozen=True)
class Loop:
    members: Indices
    """The processes that carry its gain, the most important first."""
    gain: float
    """How much of its own product one unit of the first takes, by way of the others."""


def runaway_loops(system: System, among: Indices | None = None) -> list[Loop]:
    """The loops with a gain above 1, of all processes or `among` some."""
    keys = np.arange(len(system.output)) if among is None else among
    if not len(keys):
        return []
    inputs = system.inputs if among is None else system.inputs[keys][:, keys]
    links = csr_array(diags_array(1 / system.output[keys]) @ inputs)
    links.eliminate_zeros()
    return sorted(_loops(links, keys, _MOST_IN_A_BLOCK), key=lambda loop: -loop.gain)


def _loops(links: csr_array, keys: Indices, tries: int) -> Iterator[Loop]:
    count, block = connected_components(links, connection="strong")
    rows = np.repeat(np.arange(len(keys)), np.diff(links.indptr))
    inside = block[rows] == block[links.indices]
    links = csr_array((links.data[inside], (rows[inside], links.indices[inside])), shape=links.shape)
    blocks = grouped(block, np.arange(len(keys), dtype=np.int32), count, len(keys))
    for number, bound in _doubtful_blocks(links, block, count).items():
        members = blocks.indices[blocks.indptr[number] : blocks.indptr[number + 1]]
        loop = csr_array(links[members][:, members])
        carriers = suspects(loop)
        gain = bound if len(carriers) > _DENSE else _gain(loop[carriers][:, carriers].toarray())
        if gain <= 1 and len(members) <= _DENSE:
            # Processes that each carry next to nothing may still tip it over together.
            carriers = np.concatenate([carriers, np.setdiff1d(np.arange(len(members)), carriers)])
            gain = _gain(loop[carriers][:, carriers].toarray())
        if gain > 1:
            yield Loop(keys[members[carriers]], gain)
        # The strongest loop of a block hides any other.
        rest = np.setdiff1d(np.arange(len(members)), carriers)
        if tries > 1 and len(rest):
            yield from _loops(csr_array(loop[rest][:, rest]), keys[members[rest]], tries - 1)


def _doubtful_blocks(links: csr_array, block: Indices, count: int) -> dict[int, float]:
    """Blocks that may have an eigenvalue above 1, each with a bound on it.

    For any positive `v`, no eigenvalue exceeds the largest of `|A| v / v` (Collatz and Wielandt).
    """
    absolute, vector = abs(links), np.ones(width(links))
    bounds = np.full(count, np.inf)
    for _ in range(_STEPS):
        taken, largest, scale = absolute @ vector, np.zeros(count), np.zeros(count)
        np.maximum.at(largest, block, taken / vector)
        bounds = np.minimum(bounds, largest)
        if bounds.max() <= 1:
            break
        vector += taken
        np.maximum.at(scale, block, vector)
        vector = np.maximum(vector / scale[block], 1e-200)
    return {int(number): float(bounds[number]) for number in np.flatnonzero(bounds > 1)}


def _gain(links: Floats) -> float:
    """At most 1 for a loop that settles, as one through a credit does however large the credit is."""
    values = np.linalg.eigvals(links)
    largest = float(values.real[np.abs(values.imag) <= 1e-9 * np.abs(values)].max(initial=0))
    if largest <= 1:
        return largest
    others = np.eye(len(links) - 1) - links[1:, 1:]
    try:
        returned = float(links[0, 0] + links[0, 1:] @ np.linalg.solve(others, links[1:, 0]))
    except np.linalg.LinAlgError:
        return largest
    return max(returned, largest)
