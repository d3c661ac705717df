"""Gauss-Seidel sweeps over a loop, for several right-hand sides at once."""

import math
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from tradewind.lca.solver.equations import (
    TINY,
    Equations,
    Floats,
    Indices,
    relative,
    row_range,
    width,
    worst_first,
)
from tradewind.lca.solver.ordering import BANDS

_GROUPS, _SMALLEST_GROUP = 6 * BANDS, 200
_CYCLE, _MOST_CYCLES, _PATIENCE = 12, 30, 3
_SAMPLED_ROWS = 1_000
_ITERATES_MIXED = 4
# Before this, the demand is still spreading through the loop, and extrapolating does harm.
_STEADY_CHANGE = 0.1
# A longer leap could reach a singular loop's "solution", so huge that its residual is small.
_LARGEST_WEIGHT = 100


class Sweeper:
    """Updates a group of rows at a time, so that SciPy's compiled product does the work."""

    def __init__(self, links: csr_array) -> None:
        size = width(links)
        bounds = np.linspace(0, size, min(_GROUPS, 2 + size // _SMALLEST_GROUP) + 1).astype(int).tolist()
        self._groups = [(slice(a, b), row_range(links, a, b)) for a, b in pairwise(bounds)]

    def sweep(self, x: Floats, constant: Floats) -> None:
        for rows, links in self._groups:
            np.add(links @ x, constant[rows], out=x[rows])


def solve_by_sweeps(loop: Equations, start: Floats, tolerance: float) -> Floats | None:
    """The solution, or None as soon as the sweeps are seen to diverge or crawl.

    A sample of rows says when the full residual is worth its cost, and steers the extrapolation.
    """
    sweeper = Sweeper(loop.links)
    sample = np.arange(0, len(start), max(1, len(start) // _SAMPLED_ROWS))
    iterates = np.empty((_ITERATES_MIXED + 1, *start.shape))
    x, changes = start.copy(), []
    for cycle in range(_MOST_CYCLES):
        change = math.inf
        sizes = loop.magnitude(x, sample) if cycle else 0.0
        for left in reversed(range(_CYCLE)):
            before = x[sample]
            sweeper.sweep(x, loop.constant)
            if left <= _ITERATES_MIXED:
                iterates[_ITERATES_MIXED - left] = x
            change = _change(before, x[sample], sizes)
            if change <= tolerance / 4:
                residual = loop.residual(x, tolerance)
                if residual.max() <= tolerance:
                    return x
                # The sample missed the slowest rows. From now on it watches them.
                sample = np.union1d(sample, worst_first(residual, tolerance)[:_SAMPLED_ROWS])
                sizes, change = loop.magnitude(x, sample), float(residual.max())
        changes.append(change)
        if not np.isfinite(x).all() or (cycle >= _PATIENCE and change >= changes[-1 - _PATIENCE] / 100):
            return None
        if change < _STEADY_CHANGE:
            x = _extrapolated(iterates, sample, loop.magnitude(x, sample))
    return None


def _change(before: Floats, after: Floats, sizes: Floats | float) -> float:
    return float(relative(after - before, np.maximum(sizes, np.abs(after))).max())


def _extrapolated(iterates: Floats, sample: Indices, sizes: Floats) -> Floats:
    """The mix of the iterates whose next step would be smallest (reduced rank extrapolation).

    It removes the few slow modes, which all columns share; on the full twin it saves two sweeps in five.
    """
    steps = (np.diff(iterates[:, sample], axis=0) / (sizes + TINY)).reshape(_ITERATES_MIXED, -1).T
    if not np.isfinite(steps).all():
        return iterates[-1].copy()
    weights = np.linalg.lstsq(steps[:, :-1] - steps[:, -1:], -steps[:, -1])[0]
    if np.abs(weights).sum() > _LARGEST_WEIGHT:
        return iterates[-1].copy()
    # Not a BLAS product, whose rounding depends on the number of threads.
    return np.einsum("i,ijk->jk", np.append(weights, 1 - weights.sum()), iterates[1:])
