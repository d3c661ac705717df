"""Sums that come out the same to the last bit, whatever the order of rows and threads."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray


def total(column: str) -> pl.Expr:
    """A group's sum, added in sorted order."""
    return pl.col(column).sort().sum()


def share_of(column: str, *within: str) -> pl.Expr:
    return pl.col(column) / total(column).over(within)


def sum_repeats(ordered: pl.DataFrame, key: Sequence[str], column: str = "amount") -> pl.DataFrame:
    """Sum neighbouring rows of equal `key`. On millions of sorted rows this is much cheaper than grouping."""
    if ordered.is_empty():
        return ordered.select(*key, column)
    changes = (pl.col(name).ne_missing(pl.col(name).shift()) for name in key)
    starts = ordered.select(pl.any_horizontal(pl.int_range(pl.len()) == 0, *changes)).to_series()
    sums = np.add.reduceat(ordered[column].to_numpy(), starts.arg_true().to_numpy())
    return ordered.select(key).filter(starts).with_columns(pl.Series(column, sums))


def sums_by(frame: pl.DataFrame, key: Sequence[str], *columns: str) -> pl.DataFrame:
    """Sums for each `key`, sorted by it, and added in the order of the rows. The key has no empty values."""
    if frame.is_empty():
        return frame.select(*key, *columns)
    code = group_codes(frame.select(key))
    order = np.argsort(code, kind="stable")
    starts = np.flatnonzero(np.diff(code[order], prepend=-1))
    sums = {name: np.add.reduceat(frame[name].fill_null(0).to_numpy()[order], starts) for name in columns}
    return frame.select(key).rechunk()[order[starts]].with_columns(**sums)


def group_codes(keys: pl.DataFrame) -> NDArray[np.int64]:
    """One integer for each row, which sorts as its values do, and several times faster than texts."""
    code = np.zeros(keys.height, np.int64)
    for values in keys:
        ranks, kinds = _text_ranks(values) if values.dtype == pl.String else _whole_ranks(values)
        code *= kinds
        code += ranks
    return code


def dense_groups(keys: pl.DataFrame) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each row's group, numbered from 0 in sorted order, and a row of each group."""
    code = group_codes(keys)
    span = int(code.max(initial=0)) + 1
    if span > 4 * len(code):
        _, rows, groups = np.unique(code, return_index=True, return_inverse=True)
        return groups, rows
    row_of = np.full(span, -1)
    row_of[code] = np.arange(len(code))
    return (np.cumsum(row_of >= 0) - 1)[code], row_of[row_of >= 0]


def _text_ranks(texts: pl.Series) -> tuple[NDArray, int]:
    """Hashes each text once. An empty value ranks first."""
    coded = texts.cast(pl.Categorical(pl.Categories.random()))
    codes = coded.unique().drop_nulls()
    in_order = codes.to_physical().to_numpy()[codes.cast(pl.String).arg_sort().to_numpy()]
    absent = int(in_order.max(initial=0)) + 1
    rank_of = np.zeros(absent + 1, np.int32)
    rank_of[in_order] = np.arange(1, len(in_order) + 1)
    return rank_of[coded.to_physical().fill_null(absent).to_numpy()], len(in_order) + 1


def _whole_ranks(numbers: pl.Series) -> tuple[NDArray, int]:
    values = numbers.to_numpy().astype(np.int64)
    values -= values.min() if len(values) else 0
    return values, int(values.max(initial=0)) + 1
