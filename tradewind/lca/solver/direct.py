"""LU factorization of loops, where its cost is known beforehand to be small."""

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from tradewind.lca.solver.equations import Equations, Floats, Indices, with_entries
from tradewind.lca.solver.refine import SINGULAR, HardLoopError, refined, require_well_conditioned

DENSE_LIMIT = 2_000
"""Up to this size a loop is factorized within seconds, whatever its fill."""
_MOST_OPERATIONS, _MOST_FILL = 5e9, 5e7


def solve_directly(loops: Equations, tolerance: float) -> Floats:
    """For independent loops of at most `DENSE_LIMIT` processes each."""
    try:
        # Pivots on the diagonal make the result independent of units, and are stable unless signs mix.
        return _solve(loops, tolerance, "MMD_AT_PLUS_A", pivoting=0.0)
    except HardLoopError:
        return _solve(loops, tolerance, "COLAMD", pivoting=1.0)


def solve_in_order(loop: Equations, order: Indices, tolerance: float) -> Floats:
    """For a large loop, in the order that `cheap_order` found."""
    ordered = Equations(loop.links[order][:, order], loop.constant[order])
    return _solve(ordered, tolerance, "NATURAL", pivoting=0.0)[np.argsort(order)]


def cheap_order(links: csr_array) -> Indices | None:
    """An order of elimination whose envelope bounds time and memory, as for long rings; else None."""
    pattern = with_entries(links, np.ones(links.nnz))
    pattern = (pattern + pattern.T).tocsr()
    size = pattern.shape[0]
    is_hub = np.diff(pattern.indptr) > max(np.sqrt(size), 10 * pattern.nnz / size)
    others = np.flatnonzero(~is_hub)
    banded = reverse_cuthill_mckee(pattern[others][:, others], symmetric_mode=True)
    order = np.concatenate([others[banded], np.flatnonzero(is_hub)])
    ordered = pattern[order][:, order]
    first = np.minimum(np.minimum.reduceat(ordered.indices, ordered.indptr[:-1]), np.arange(size))
    front = np.cumsum(np.bincount(first, minlength=size) - 1.0)
    return order if front.sum() <= _MOST_FILL and np.square(front).sum() <= _MOST_OPERATIONS else None


def _solve(loops: Equations, tolerance: float, ordering: str, pivoting: float) -> Floats:
    size = len(loops.constant)
    matrix = (eye_array(size) - loops.links).tocsc()
    try:
        factors = splu(matrix, ordering, pivoting, options={"SymmetricMode": not pivoting})
    except RuntimeError:  # SuperLU's report of a pivot that is exactly zero
        raise HardLoopError(SINGULAR) from None
    x = refined(loops, lambda defect, _: factors.solve(defect), tolerance)
    require_well_conditioned(loops.magnitude(x), factors.solve)
    return x
