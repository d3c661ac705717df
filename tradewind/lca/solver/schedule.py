"""The order of solving: strongly connected blocks, each after all that it depends on."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from tradewind.lca.solver.equations import Indices, grouped

SMALL_LOOP = 200
"""Loops of up to this many processes are factorized at once: even full fill costs a few milliseconds."""


class Shape(IntEnum):
    NO_LOOP = 0
    SMALL_LOOPS = 1
    LARGE_LOOP = 2


@dataclass(frozen=True)
class Stage:
    """A range of positions. Its blocks depend on earlier stages, and not on each other."""

    start: int
    stop: int
    shape: Shape
    block_starts: Indices
    """First position of each block, counted from `start`."""


@dataclass(frozen=True)
class Schedule:
    order: Indices
    """The unknown at each position."""
    stages: list[Stage]

    @classmethod
    def of(cls, links: csr_array, within: Indices | None = None) -> "Schedule":
        """Row i of `links` lists what unknown i depends on. Only the pattern counts.

        The unknowns of a loop, or of a stage without loops, are sorted by `within`.
        """
        count, block = connected_components(links, connection="strong")
        sizes = np.bincount(block, minlength=count)
        shapes = (sizes > 1).astype(np.int64) + (sizes > SMALL_LOOP)
        # Blocks of one depth and shape share a stage, except that a large loop has its own.
        own = np.where(shapes == Shape.LARGE_LOOP, np.arange(count), 0)
        stage_key = ((_depths(links, block, count) * -len(Shape) + shapes) * count + own)[block]
        loop = np.where(shapes == Shape.NO_LOOP, 0, np.arange(count))[block]
        order = np.lexsort((np.diff(links.indptr) if within is None else within, loop, stage_key))
        block, bounds = block[order], np.append(_run_starts(stage_key[order]), len(order))
        stages = [
            Stage(start, stop, Shape(shapes[block[start]]), _run_starts(block[start:stop]))
            for start, stop in zip(bounds[:-1].tolist(), bounds[1:].tolist(), strict=True)
        ]
        return cls(order, stages)

    def positions(self) -> Indices:
        """The position of each unknown."""
        positions = np.empty(len(self.order), np.int32)
        positions[self.order] = np.arange(len(self.order))
        return positions

    def arrange(self, links: csr_array) -> csr_array:
        """`links` with rows and columns in the order of solving."""
        rows = links[self.order]
        return csr_array((rows.data, self.positions()[rows.indices], rows.indptr), shape=links.shape)


def _run_starts(values: Indices) -> Indices:
    return np.flatnonzero(np.diff(values, prepend=values[:1] - 1))


def _depths(links: csr_array, block: Indices, count: int) -> Indices:
    """For each block, the longest path to it from a block on which nothing depends (Kahn's algorithm)."""
    members = grouped(block, np.arange(len(block), dtype=np.int32), count, len(block))
    rows = csr_array((np.ones(links.nnz, np.int32), block[links.indices], links.indptr), links.shape)[
        members.indices
    ]
    needs = csr_array((rows.data, rows.indices, rows.indptr[members.indptr]), shape=(count, count))
    waiting = needs.sum(axis=0) - needs.diagonal()
    depths = np.zeros(count, np.int64)
    ready, depth = np.flatnonzero(waiting == 0), 0
    while ready.size:
        depths[ready] = depth
        needed = needs[ready].indices
        np.subtract.at(waiting, needed, waiting.dtype.type(1))
        freed = needed[waiting[needed] == 0]
        # Of a block's repeats, one is left holding its own number. This is far cheaper than `np.unique`.
        depths[freed] = numbers = np.arange(len(freed))
        ready, depth = freed[depths[freed] == numbers], depth + 1
    return depths
