"""What direct and Krylov methods share: iterative refinement, and the test for near singularity."""

from collections.abc import Callable

import numpy as np

from tradewind.lca.solver.equations import (
    CONDITION_LIMIT,
    Equations,
    Floats,
    UnsolvableError,
    relative,
    worst_first,
)

SINGULAR = "A loop takes back all that it makes, or nearly all, so its equations have no reliable solution"
_UNSETTLED = "A loop is singular, or too hard to solve: no method reached the required accuracy"
_ROUNDS = 8


def refined(loop: Equations, correction: Callable[[Floats, Floats], Floats], tolerance: float) -> Floats:
    """Adds `correction(defect, x)`, a rough solution for the defect, until every equation holds."""
    x = np.zeros_like(loop.constant)
    residual = loop.residual(x)
    for _ in range(_ROUNDS):
        defect = loop.defect(x)
        defect[:, residual.max(axis=0) <= tolerance] = 0
        x += correction(defect, x)
        residual = loop.residual(x)
        if residual.max() <= tolerance:
            return x
    raise UnsolvableError(_UNSETTLED, worst_first(residual, tolerance))


def require_well_conditioned(magnitude: Floats, solve: Callable[[Floats], Floats]) -> None:
    """A nearly singular loop has a small residual for wrong answers too, so its response to noise is tried.

    The response to a relative disturbance of every equation estimates Skeel's condition number.
    """
    noise = np.random.default_rng(0).standard_normal(magnitude.shape)
    growth = relative(solve(noise * magnitude), magnitude)
    if growth.max() > CONDITION_LIMIT:
        raise UnsolvableError(SINGULAR, worst_first(growth, CONDITION_LIMIT))
