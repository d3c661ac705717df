"""Solves a schedule stage by stage, each with the cheapest method that works for it."""

import logging
from collections import Counter

import numpy as np
from scipy.sparse import csr_array

from tradewind.lca.solver.direct import DENSE_LIMIT, cheap_order, solve_directly, solve_in_order
from tradewind.lca.solver.equations import (
    Equations,
    Flags,
    Floats,
    Indices,
    UnsolvableError,
    residual,
    row_range,
)
from tradewind.lca.solver.krylov import solve_by_krylov
from tradewind.lca.solver.refine import HardLoopError
from tradewind.lca.solver.schedule import Shape, Stage
from tradewind.lca.solver.suspects import suspects
from tradewind.lca.solver.sweeps import solve_by_sweeps

_log = logging.getLogger("tradewind")
_SAMPLED_ROWS = 1_000


def solve_stages(
    equations: Equations, stages: list[Stage], start: Floats | None, limit: float
) -> tuple[Floats, Counter[str]]:
    """The solution, and how many unknowns each method solved. All is in the schedule's order."""
    # Aiming lower leaves room for rounding, so that an answer passes as a later solve's start.
    tolerance = limit / 4
    x = np.zeros(equations.constant.shape)
    methods: Counter[str] = Counter()
    for stage in stages:
        rows = slice(stage.start, stage.stop)
        links = row_range(equations.links, stage.start, stage.stop)
        known = links @ x  # the stage's own unknowns are still 0
        known += equations.constant[rows]
        guess, kept = np.zeros(known.shape), np.zeros(known.shape, np.bool_)
        if start is not None:
            guess = np.where(_in_block(known != 0, stage), start[rows], 0.0)
            x[rows] = guess
            kept = _still_holding(stage, Equations(links, equations.constant[rows]), x, known, limit)
        if kept.all():
            method = "start"
        else:
            solved, method = _solve_stage(stage, links, known, guess, tolerance)
            x[rows] = solved if start is None else np.where(kept, guess, solved)
        methods[method] += stage.stop - stage.start
    return x, methods


def _still_holding(stage: Stage, rows: Equations, x: Floats, known: Floats, limit: float) -> Flags:
    """The stage's values in `x` that need no solving, since all equations of their block hold."""
    own = x[stage.start : stage.stop]
    if stage.shape is Shape.NO_LOOP:
        return np.abs(known - own) <= limit * (np.abs(own) + np.abs(rows.constant))
    if stage.shape is Shape.LARGE_LOOP:
        some = np.arange(0, len(own), 1 + len(own) // _SAMPLED_ROWS)
        if (residual(rows.links[some], rows.constant[some], x, own[some], limit) > limit).any(axis=0).all():
            return np.zeros(own.shape, np.bool_)
    return ~_in_block(residual(rows.links, rows.constant, x, own, limit) > limit, stage)


def _in_block(flags: Flags, stage: Stage) -> Flags:
    """Whether any row of the same block is flagged, column by column."""
    if stage.shape is Shape.NO_LOOP:
        return flags
    sizes = np.diff(stage.block_starts, append=len(flags))
    return np.repeat(np.logical_or.reduceat(flags, stage.block_starts), sizes, axis=0)


def _solve_stage(
    stage: Stage, links: csr_array, known: Floats, guess: Floats, tolerance: float
) -> tuple[Floats, str]:
    if stage.shape is Shape.NO_LOOP or not known.any():
        return known, "substitution"
    within = links[:, stage.start : stage.stop]
    if stage.shape is Shape.SMALL_LOOPS:
        return _solve_small_loops(
            Equations(within, known), stage.block_starts + stage.start, tolerance
        ), "direct"
    # A column that nothing feeds is exactly 0, and is spared the work.
    fed = known.any(axis=0)
    solved = np.zeros(known.shape)
    loop = Equations(within, known.compress(fed, axis=1))
    try:
        solved[:, fed], method = _solve_large_loop(loop, guess.compress(fed, axis=1), tolerance)
    except HardLoopError as error:
        raise UnsolvableError(str(error), suspects(within) + stage.start) from None
    return solved, method


def _solve_small_loops(loops: Equations, starts: Indices, tolerance: float) -> Floats:
    """All in one factorization; if that fails, in halves, to find the loop at fault."""
    if not loops.constant.any():
        return loops.constant
    try:
        return solve_directly(loops, tolerance)
    except HardLoopError as error:
        if len(starts) == 1:
            raise UnsolvableError(str(error), suspects(loops.links) + starts[0]) from None
    half = len(starts) // 2
    cut = starts[half] - starts[0]
    parts = (slice(None, cut), starts[:half]), (slice(cut, None), starts[half:])
    return np.vstack(
        [
            _solve_small_loops(Equations(loops.links[rows, rows], loops.constant[rows]), firsts, tolerance)
            for rows, firsts in parts
        ]
    )


def _solve_large_loop(loop: Equations, guess: Floats, tolerance: float) -> tuple[Floats, str]:
    solved = solve_by_sweeps(loop, guess, tolerance)
    if solved is not None:
        return solved, "sweeps"
    if len(guess) <= DENSE_LIMIT:
        return solve_directly(loop, tolerance), "direct"
    _log.info("Sweeps do not settle on a loop of %s processes; trying slower methods", f"{len(guess):,}")
    order = cheap_order(loop.links)
    if order is not None:
        return solve_in_order(loop, order, tolerance), "direct"
    return solve_by_krylov(loop, tolerance), "krylov"
