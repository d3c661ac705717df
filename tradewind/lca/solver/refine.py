"""What direct and Krylov methods share: iterative refinement, and the test for near singularity."""

from collections.abc import Callable

import numpy as np

from tradewind.lca.solver.equations import CONDITION_LIMIT, Equations, Floats, relative

SINGULAR = "A loop takes back all that it makes, or nearly all, so its equations have no reliable solution"
_UNSETTLED = "A loop is singular, or too hard to solve: no method reached the required accuracy"
_ROUNDS = 10


class HardLoopError(Exception):
    """A method gave up on a loop; the argument says why."""


def refined(loop: Equations, correction: Callable[[Floats, Floats], Floats], tolerance: float) -> Floats:
    """Adds `correction(defect, x)`, a rough solution for the defect, until every equation holds."""
    x = np.zeros_like(loop.constant)
    residual, history = np.abs(np.sign(loop.constant)), []
    for _ in range(_ROUNDS):
        defect = loop.defect(x)
        defect[:, residual.max(axis=0) <= tolerance] = 0
        x += correction(defect, x)
        residual = loop.residual(x, tolerance)
        if residual.max() <= tolerance:
            return x
        history.append(residual.mean())
        if np.isinf(history[-1]) or (len(history) > 2 and history[-1] > history[-3] / 4):
            break
    raise HardLoopError(_UNSETTLED)


def require_well_conditioned(magnitude: Floats, solve: Callable[[Floats], Floats]) -> None:
    """A nearly singular loop has a small residual for wrong answers too, so its response to noise is tried.

    The response to a relative disturbance of every equation estimates Skeel's condition number.
    """
    noise = np.random.default_rng(0).standard_normal(magnitude.shape)
    if relative(solve(noise * magnitude), magnitude).max() > CONDITION_LIMIT:
        raise HardLoopError(SINGULAR)
