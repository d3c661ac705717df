"""The two questions that are put to a product system, and the check of every answer."""

import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from tradewind.lca.solver.equations import RESIDUAL_LIMIT, Equations, Floats, UnsolvableError, worst_first
from tradewind.lca.solver.schedule import Schedule, Stage
from tradewind.lca.solver.stages import solve_stages
from tradewind.lca.solver.system import Label, System, failure

# Eight numbers fill a cache line. Batches are fixed, so the answer does not depend on the number of threads.
_BATCH = 8
_LINKS_WORTH_THREADS = 200_000
_MOST_THREADS = 4  # they share the memory bus, and each holds its own iterates


@dataclass(frozen=True, eq=False)
class Solution:
    values: Floats
    residual: float
    """No equation has a larger relative residual."""
    methods: dict[str, int]
    """Processes solved by `substitution`, `sweeps`, `direct` or `krylov`, or kept from the `start`.

    A process whose columns took different methods counts under each.
    """


def solve_scores(system: System, direct: Floats, *, start: Floats | None = None) -> Solution:
    """Solves `output * (score - direct) = inputs @ score`, per unit of product, a column for each category.

    Scores in `start` that still hold are returned unchanged; the others are where the sweeps begin.
    """
    return _solve(system, system.for_scores, direct, system.output / system.net_output, start)


def solve_supply(system: System, demand: Floats, *, start: Floats | None = None) -> Solution:
    """Solves `output * runs = demand + inputs.T @ runs`: how often each process runs to meet `demand`."""
    return _solve(system, system.for_supply, demand, 1 / system.net_output, start)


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
            residual = equations.residual(x, limit)
        largest = float(residual.max(initial=0))
        if largest > limit:
            cause = "The result is too large for a floating-point number, or fails its equations"
            raise UnsolvableError(cause, worst_first(residual, limit))
    except UnsolvableError as error:
        raise failure(error.cause, error.rows, label) from None
    return Solution(x, largest, dict(methods))


def _solve(
    system: System, scheduled: tuple[Schedule, csr_array], given: Floats, scale: Floats, start: Floats | None
) -> Solution:
    schedule, links = scheduled
    order, shape = schedule.order, np.shape(given)
    if start is not None and np.shape(start) != shape:
        raise ValueError(f"start has shape {np.shape(start)}, and the answer {shape}")
    given, start = _columns(given, system), None if start is None else _columns(start, system)
    values = np.empty(given.shape)

    def label(position: int) -> str:
        return system.label(int(order[position]))

    def solve_batch(first: int) -> tuple[float, dict[str, int]]:
        batch = slice(first, first + _BATCH)
        constant = np.ascontiguousarray(given[order, batch])
        constant *= scale[order, None]
        guess = None if start is None else np.nan_to_num(start[order, batch], copy=False, posinf=0, neginf=0)
        solved = solve_scheduled(Equations(links, constant), schedule.stages, guess, label, RESIDUAL_LIMIT)
        values[order, batch] = solved.values
        return solved.residual, solved.methods

    batches = range(0, given.shape[1], _BATCH)
    with ThreadPoolExecutor(threads_for(links.nnz)) as pool:
        results = list(pool.map(solve_batch, batches))
    methods: Counter[str] = Counter()
    for _, counts in results:
        methods |= Counter(counts)
    return Solution(
        values.reshape(shape), max((largest for largest, _ in results), default=0.0), dict(methods)
    )


def threads_for(links: int) -> int:
    """NumPy and SciPy release the interpreter's lock, which pays once their calls are long."""
    return min(os.cpu_count() or 1, _MOST_THREADS) if links >= _LINKS_WORTH_THREADS else 1


def _columns(values: Floats, system: System) -> Floats:
    values = np.asarray(values, np.float64)
    if len(values) != len(system.output):
        raise ValueError(f"{len(values):,} rows were given for {len(system.output):,} processes")
    return values[:, None] if values.ndim == 1 else values
