"""Gauss-Seidel sweeps over a loop, for all right-hand sides at once."""

import math
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from tradewind.lca.solver.equations import Equations, Floats, row_range, width

_GROUPS = 48
_FIRST_ROUND, _LONGEST_ROUND, _MOST_SWEEPS = 6, 40, 400


class Sweeper:
    """Updates a group of rows at a time, so that SciPy's compiled product does the work."""

    def __init__(self, links: csr_array) -> None:
        size = width(links)
        bounds = np.linspace(0, size, min(_GROUPS, 1 + size // 50) + 1).astype(int).tolist()
        self._groups = [(slice(a, b), row_range(links, a, b)) for a, b in pairwise(bounds)]

    def sweep(self, x: Floats, constant: Floats) -> None:
        for rows, links in self._groups:
            np.add(links @ x, constant[rows], out=x[rows])


def solve_by_sweeps(loop: Equations, start: Floats, tolerance: float) -> Floats | None:
    """The solution, or None as soon as the sweeps are seen to diverge or crawl."""
    sweeper, x = Sweeper(loop.links), start.copy()
    done, planned, before = 0, _FIRST_ROUND, 1.0
    while done < _MOST_SWEEPS:
        for _ in range(planned):
            sweeper.sweep(x, loop.constant)
        done += planned
        residual = float(loop.residual(x).max())
        if residual <= tolerance:
            return x
        if math.isinf(residual):
            return None
        # A residual costs three sweeps, so the next one is taken when it should first be small enough.
        rate = math.log(residual / before) / planned
        needed = math.log(tolerance / residual) / rate if rate < 0 else math.inf
        if done > _LONGEST_ROUND and done + needed > _MOST_SWEEPS:
            return None
        planned, before = math.ceil(min(needed + 1, _LONGEST_ROUND, 2 * done)), residual
    return None
