"""GMRES for large loops on which sweeps diverge or crawl. A sweep is its preconditioner."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from tradewind.lca.solver.equations import Equations, Floats
from tradewind.lca.solver.refine import refined, require_well_conditioned
from tradewind.lca.solver.sweeps import Sweeper

_BASIS, _RESTARTS, _REDUCTION = 60, 2, 1e-8
_MOST_SPREADS = 100


def solve_by_krylov(loop: Equations, tolerance: float) -> Floats:
    """Column by column, so that a hopeless loop is given up after the work for one."""
    sweeper = Sweeper(loop.links)
    columns = []
    for constant in loop.constant.T:
        single = Equations(loop.links, constant[:, None])
        columns.append(_solve_column(single, sweeper, tolerance, probe=not columns))
    return np.hstack(columns)


def _solve_column(loop: Equations, sweeper: Sweeper, tolerance: float, *, probe: bool) -> Floats:
    x = refined(loop, lambda defect, x: _gmres(sweeper, defect, _units(loop, x)), tolerance)
    if probe:
        units = _units(loop, x)
        require_well_conditioned(units, lambda noise: _gmres(sweeper, noise, units))
    return x


def _units(loop: Equations, x: Floats) -> Floats:
    """A positive size for every unknown. GMRES minimizes one norm, which must weigh them all alike."""
    units = loop.magnitude(x)
    for _ in range(_MOST_SPREADS):
        if units.all():
            return units
        units = np.where(units > 0, units, loop.absolute_links @ units)
    return np.where(units > 0, units, units[units > 0].min())


def _gmres(sweeper: Sweeper, constant: Floats, units: Floats) -> Floats:
    """Roughly solves `x = sweep(x)`, with x counted in `units`."""
    nothing = np.zeros_like(constant)

    def swept(scaled: Floats, constant: Floats) -> Floats:
        x = scaled.reshape(units.shape) * units
        sweeper.sweep(x, constant)
        return (x / units).ravel()

    size = len(units)
    operator = LinearOperator((size, size), lambda y: y.ravel() - swept(y, nothing), dtype=np.float64)
    scaled, _ = gmres(operator, swept(nothing, constant), rtol=_REDUCTION, restart=_BASIS, maxiter=_RESTARTS)
    return scaled[:, None] * units
