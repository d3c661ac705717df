"""GMRES for large loops on which sweeps diverge or crawl."""

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, gmres, splu

from tradewind.lca.solver.equations import Equations, Floats, Indices, width, with_entries
from tradewind.lca.solver.refine import refined, require_well_conditioned
from tradewind.lca.solver.schedule import SMALL_LOOP
from tradewind.lca.solver.sweeps import Sweeper

_BASIS, _RESTARTS, _REDUCTION = 60, 2, 1e-8
_MOST_SPREADS = 100
_STRONG_SHARES = (0.4, 0.15, 0.05)
# A knot may be singular although the loop around it is not. A preconditioner need not be exact.
_SHIFT = 1e-7


def solve_by_krylov(loop: Equations, tolerance: float) -> Floats:
    """Column by column, so that a hopeless loop is given up after the work for one."""
    columns = []
    for constant in loop.constant.T:
        single = Equations(loop.links, constant[:, None])
        columns.append(_solve_column(single, tolerance, probe=not columns))
    return np.hstack(columns)


def _solve_column(loop: Equations, tolerance: float, *, probe: bool) -> Floats:
    x = refined(loop, lambda defect, x: _Scaled(loop, x).solve(defect), tolerance)
    if probe:
        require_well_conditioned(loop.magnitude(x), _Scaled(loop, x).solve)
    return x


class _Scaled:
    """The loop with each unknown counted in its own size: GMRES minimizes one norm, which must see them all.

    The preconditioner is a sweep, and then an exact solve of the knots: small loops of strong links. One
    recycling loop has a copy in every country, and GMRES alone would need iterations for each.
    """

    def __init__(self, loop: Equations, x: Floats) -> None:
        self._units = _sizes(loop, x).ravel()
        links = csr_array(diags_array(1 / self._units) @ loop.links @ diags_array(self._units))
        self._sweeper = Sweeper(links)
        knot = _knots(links)
        self._rows = np.flatnonzero(knot >= 0)
        self._knot_links = links[self._rows]
        within, knot = self._knot_links[:, self._rows].tocoo(), knot[self._rows]
        within.data[knot[within.row] != knot[within.col]] = 0
        within.eliminate_zeros()
        self._knots = splu((eye_array(len(knot)) * (1 + _SHIFT) - within).tocsc()) if len(knot) else None

    def solve(self, constant: Floats) -> Floats:
        size = len(self._units)
        nothing = np.zeros(size)
        operator = LinearOperator((size, size), matvec=lambda y: y - self._step(y, nothing))  # pyright: ignore[reportCallIssue]
        first = self._step(nothing, constant.ravel() / self._units)
        scaled, _ = gmres(operator, first, rtol=_REDUCTION, restart=_BASIS, maxiter=_RESTARTS)
        return (scaled * self._units)[:, None]

    def _step(self, start: Floats, constant: Floats) -> Floats:
        x, rows = start.astype(np.float64), self._rows
        self._sweeper.sweep(x, constant)
        if self._knots is not None:
            x[rows] += self._knots.solve(constant[rows] + self._knot_links @ x - x[rows])
        return x


def _sizes(loop: Equations, x: Floats) -> Floats:
    """A positive size for every unknown; one that is still 0 gets it from those that it depends on."""
    sizes, absolute = loop.magnitude(x), with_entries(loop.links, np.abs(loop.links.data))
    for _ in range(_MOST_SPREADS):
        if sizes.all():
            return sizes
        sizes = np.where(sizes > 0, sizes, absolute @ sizes)
    return np.where(sizes > 0, sizes, sizes[sizes > 0].min())


def _knots(links: csr_array) -> Indices:
    """Each unknown's knot, or -1. Weaker links are let in for as long as the knot stays small."""
    size = width(links)
    weights = with_entries(links, np.abs(links.data))
    shares = csr_array(diags_array(1 / weights.sum(axis=1)) @ weights)
    knot = np.full(size, -1)
    for attempt, least in enumerate(_STRONG_SHARES):
        _, block = connected_components(shares > least, connection="strong")
        members = np.bincount(block)[block]
        knot = np.where((members > 1) & (members <= SMALL_LOOP), block + attempt * size, knot)
    return knot
