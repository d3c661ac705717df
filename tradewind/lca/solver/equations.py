"""The form that every method here solves, `x = constant + links @ x`, and how an answer is judged."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

RESIDUAL_LIMIT = 1e-11
"""No answer with a larger componentwise relative residual is returned."""

CONDITION_LIMIT = 1e10
"""A loop that magnifies errors more than this would leave fewer than six digits of sixteen."""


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

    @cached_property
    def absolute_links(self) -> csr_array:
        return with_entries(self.links, np.abs(self.links.data))

    def defect(self, x: Floats) -> Floats:
        """`constant + links @ x - x`."""
        defect = self.links @ x
        defect += self.constant
        defect -= x
        return defect

    def magnitude(self, x: Floats) -> Floats:
        """The sum of the absolute terms of each equation, which carries that equation's unit."""
        size = np.abs(x)
        size += self.absolute_links @ size
        size += np.abs(self.constant)
        return size

    def residual(self, x: Floats) -> Floats:
        """Each equation's defect over its magnitude (Oettli and Prager). No choice of units alters it."""
        return relative(self.defect(x), self.magnitude(x))


def relative(error: Floats, size: Floats) -> Floats:
    """`|error| / size`, with 0 / 0 as 0 and overflow as infinity."""
    # Near underflow numbers lose digits, so that no relative accuracy can be asked of them.
    ratio = np.abs(error)
    ratio /= size + 1e-290
    ratio[np.isnan(ratio)] = np.inf
    return ratio


def width(matrix: csr_array) -> int:
    """The number of columns. SciPy types a shape as possibly None."""
    return cast(tuple[int, int], matrix.shape)[1]


def with_entries(matrix: csr_array, entries: Floats) -> csr_array:
    """The pattern of `matrix`, shared and not copied, with other numbers in it."""
    return csr_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape)


def row_range(matrix: csr_array, start: int, stop: int) -> csr_array:
    """`matrix[start:stop]` without SciPy's test of every entry's column."""
    pointers = matrix.indptr[start : stop + 1]
    span = slice(pointers[0], pointers[-1])
    parts = matrix.data[span], matrix.indices[span], pointers - pointers[0]
    return csr_array(parts, shape=(stop - start, width(matrix)))


def grouped(row: Indices, column: Indices, rows: int, columns: int) -> csr_array:
    """The pattern of these pairs, with repeats and order kept. A transposition is SciPy's counting sort."""
    by_row = csr_array((column, row, np.array([0, len(row)], np.int32)), shape=(1, rows)).tocsc()
    return csr_array((np.ones(len(row), np.bool_), by_row.data, by_row.indptr), shape=(rows, columns))


def worst_first(badness: Floats, limit: float) -> Indices:
    """The rows that exceed `limit` in some column."""
    worst = badness.max(axis=1)
    rows = np.flatnonzero(worst > limit)
    return rows[np.argsort(-worst[rows], kind="stable")]
