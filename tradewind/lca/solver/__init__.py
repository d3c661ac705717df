"""Scores and supplies of a product system, without factorizing the whole of it."""

from tradewind.lca.solver.equations import RESIDUAL_LIMIT
from tradewind.lca.solver.solve import Solution, solve_scores, solve_supply
from tradewind.lca.solver.system import SYSTEM_COLUMNS, System

__all__ = ["RESIDUAL_LIMIT", "SYSTEM_COLUMNS", "Solution", "System", "solve_scores", "solve_supply"]
