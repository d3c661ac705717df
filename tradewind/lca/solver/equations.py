"""The form that every method here solves, `x = constant + links @ x`, and how an answer is judged."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

Floats = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

RESIDUAL_LIMIT = 1e-11
"""No answer with a larger componentwise relative residual is returned."""

CONDITION_LIMIT = 1e10
"""A loop that magnifies errors more than this would leave fewer than six digits of sixteen."""

TINY = 1e-290
"""Near underflow numbers lose digits, so no relative accuracy is asked of smaller ones."""

_SLICE = 4_096


class UnsolvableError(Exception):
    """There is no reliable answer. `rows` are the unknowns at fault, the most suspect first."""

    def __init__(self, cause: str, rows: Indices) -> None:
        super().__init__(cause)
        self.cause, self.rows = cause, rows


@dataclass(frozen=True)
class Equations:
    """`links` has no diagonal. `constant` has a column for each right-hand side."""

    links: csr_array
    constant: Floats

    def defect(self, x: Floats) -> Floats:
        """`constant + links @ x - x`."""
        defect = self.links @ x
        defect += self.constant
        defect -= x
        return defect

    def magnitude(self, x: Floats, rows: Indices | None = None) -> Floats:
        """The sum of the absolute terms of each equation, which carries that equation's unit."""
        if rows is None:
            return _magnitude(self.links, self.constant, x, x)
        return _magnitude(self.links[rows], self.constant[rows], x, x[rows])

    def residual(self, x: Floats, negligible: float = 0.0) -> Floats:
        return residual(self.links, self.constant, x, x, negligible)


def residual(links: csr_array, constant: Floats, x: Floats, own: Floats, negligible: float) -> Floats:
    """The defect of each `own = constant + links @ x` over its magnitude, which no choice of units alters.

    This is the backward error of Oettli and Prager. Below `negligible`, an upper bound may stand in for it.
    """
    ratios = np.empty_like(own)
    # Slices that fit the cache make this twice as fast, and need no large temporary arrays.
    for start in range(0, len(own), _SLICE):
        rows = slice(start, min(start + _SLICE, len(own)))
        defect = row_range(links, rows.start, rows.stop) @ x + constant[rows] - own[rows]
        ratios[rows] = relative(defect, np.abs(own[rows]) + np.abs(constant[rows]))
    if ratios.max(initial=0) > negligible:
        rows = np.flatnonzero(ratios.max(axis=1) > negligible)
        part, constant, own = links[rows], constant[rows], own[rows]
        ratios[rows] = relative(part @ x + constant - own, _magnitude(part, constant, x, own))
    return ratios


def _magnitude(links: csr_array, constant: Floats, x: Floats, own: Floats) -> Floats:
    if links.nnz < len(x):  # few terms: fetch these, and spare a pass over all of x
        pointers = np.arange(links.nnz, dtype=links.indices.dtype)
        x, links = x[links.indices], csr_array((links.data, pointers, links.indptr), (len(own), links.nnz))
    return with_entries(links, np.abs(links.data)) @ np.abs(x) + np.abs(constant) + np.abs(own)


def relative(error: Floats, size: Floats) -> Floats:
    """`|error| / size`, with 0 / 0 as 0 and overflow as infinity."""
    ratio = np.abs(error)
    ratio /= size + TINY
    ratio[np.isnan(ratio)] = np.inf
    return ratio


def width(matrix: csr_array) -> int:
    """The number of columns. SciPy types a shape as possibly None."""
    return cast(tuple[int, int], matrix.shape)[1]


def with_entries(matrix: csr_array, entries: Floats) -> csr_array:
    """The pattern of `matrix`, shared and not copied, with other numbers in it."""
    return csr_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape)


def row_range(matrix: csr_array, start: int, stop: int) -> csr_array:
    """`matrix[start:stop]` as a view. Slicing and the constructor would both copy the entries."""
    pointers = matrix.indptr[start : stop + 1]
    span = slice(pointers[0], pointers[-1])
    rows = csr_array((stop - start, width(matrix)))
    rows.data, rows.indices, rows.indptr = matrix.data[span], matrix.indices[span], pointers - pointers[0]
    return rows


def grouped(row: Indices, column: Indices, rows: int, columns: int) -> csr_array:
    """The pattern of these pairs, with repeats and order kept. A transposition is SciPy's counting sort."""
    by_row = csr_array((column, row, np.array([0, len(row)], np.int32)), shape=(1, rows)).tocsc()
    return csr_array((np.ones(len(row), np.bool_), by_row.data, by_row.indptr), shape=(rows, columns))


def reached_from(suppliers: csr_array, demanded: Indices) -> Flags:
    """Flags `demanded` and all that they draw on, by a search from one extra node that demands them."""
    size = width(suppliers)
    indices = np.concatenate([suppliers.indices, demanded], dtype=np.int32)
    pointers = np.append(suppliers.indptr, len(indices)).astype(np.int32)
    graph = csr_array((np.ones(len(indices)), indices, pointers), shape=(size + 1, size + 1))
    reached = np.zeros(size + 1, np.bool_)
    reached[breadth_first_order(graph, size, return_predecessors=False)] = True
    return reached[:size]


def worst_first(badness: Floats, limit: float) -> Indices:
    """The rows that exceed `limit` in some column."""
    worst = badness.max(axis=1)
    rows = np.flatnonzero(worst > limit)
    return rows[np.argsort(-worst[rows], kind="stable")]
