"""The two questions that are put to a product system, and the check of every answer."""

from dataclasses import dataclass

import numpy as np

from tradewind.lca.solver.equations import RESIDUAL_LIMIT, Equations, Floats, UnsolvableError, worst_first
from tradewind.lca.solver.schedule import Schedule, Stage
from tradewind.lca.solver.stages import solve_stages
from tradewind.lca.solver.system import Label, System, failure


@dataclass(frozen=True, eq=False)
class Solution:
    values: Floats
    residual: float
    """The largest componentwise relative residual."""
    methods: dict[str, int]
    """Processes solved by `substitution`, `sweeps`, `direct` or `krylov`, or kept from the `start`."""


def solve_scores(system: System, direct: Floats, *, start: Floats | None = None) -> Solution:
    """Solves `output * (score - direct) = inputs @ score`, per unit of product, a column for each category.

    Scores in `start` that still hold are returned unchanged; the others are where the sweeps begin.
    """
    schedule, links = system.for_scores
    constant = _columns(direct, system) * (system.output / system.net_output)[:, None]
    return _solve(system, schedule, Equations(links, constant[schedule.order]), start, np.shape(direct))


def solve_supply(system: System, demand: Floats, *, start: Floats | None = None) -> Solution:
    """Solves `output * runs = demand + inputs.T @ runs`: how often each process runs to meet `demand`."""
    schedule, links = system.for_supply
    constant = _columns(demand, system) / system.net_output[:, None]
    return _solve(system, schedule, Equations(links, constant[schedule.order]), start, np.shape(demand))


def solve_scheduled(
    equations: Equations, stages: list[Stage], start: Floats | None, label: Label, limit: float
) -> Solution:
    """Solves and verifies equations that are in the order of `stages`, as all else here is."""
    try:
        with np.errstate(all="ignore"):  # diverging sweeps overflow; the residual tells
            unusable = np.flatnonzero(~np.isfinite(equations.constant).all(axis=1))
            if unusable.size:
                raise UnsolvableError("A demand or a direct score is not a finite number", unusable)
            x, methods = solve_stages(equations, stages, start, limit)
            residual = equations.residual(x)
        largest = float(residual.max(initial=0))
        if largest > limit:
            cause = "The result is too large for a floating-point number, or fails its equations"
            raise UnsolvableError(cause, worst_first(residual, limit))
    except UnsolvableError as error:
        raise failure(error.cause, error.rows, label) from None
    return Solution(x, largest, dict(methods))


def _solve(
    system: System, schedule: Schedule, equations: Equations, start: Floats | None, shape: tuple[int, ...]
) -> Solution:
    if start is not None:
        if np.shape(start) != shape:
            raise ValueError(f"start has shape {np.shape(start)}, and the answer {shape}")
        start = np.nan_to_num(_columns(start, system)[schedule.order], copy=False, posinf=0, neginf=0)
    solved = solve_scheduled(
        equations, schedule.stages, start, lambda at: system.label(int(schedule.order[at])), RESIDUAL_LIMIT
    )
    return Solution(solved.values[schedule.positions()].reshape(shape), solved.residual, solved.methods)


def _columns(values: Floats, system: System) -> Floats:
    values = np.ascontiguousarray(values, np.float64)
    if len(values) != len(system.output):
        raise ValueError(f"{len(values):,} rows were given for {len(system.output):,} processes")
    return values[:, None] if values.ndim == 1 else values
