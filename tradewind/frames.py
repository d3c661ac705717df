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
        return frame.select(*key, *columns).cast({pl.Categorical: pl.String})
    code, kinds = _coded(frame.select(key))
    order = np.argsort(code, kind="stable")
    code = code[order]
    starts = np.flatnonzero(np.append(True, code[1:] != code[:-1]))
    sums = {name: np.add.reduceat(frame[name].fill_null(0).to_numpy()[order], starts) for name in columns}
    # Reading the keys from their codes spares fetching them from rows all over the frame.
    code, keys = code[starts], []
    for values in reversed(kinds):
        code, ranks = np.divmod(code, len(values))
        keys.append(values.gather(ranks))
    return pl.DataFrame(keys[::-1]).with_columns(**sums)


def group_codes(keys: pl.DataFrame) -> NDArray[np.signedinteger]:
    """One integer for each row, which sorts as its values do, and several times faster than texts."""
    return _coded(keys)[0]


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


def _coded(keys: pl.DataFrame) -> tuple[NDArray[np.signedinteger], list[pl.Series]]:
    """Also gives, for each column, the value of each rank."""
    code, kinds, span = np.zeros(keys.height, np.int32), [], 1
    for column in keys:
        ranks, values = _whole_ranks(column) if column.dtype.is_integer() else _text_ranks(column)
        # On millions of rows, most of the time goes into getting memory, so codes stay narrow while they fit.
        if (span := span * len(values)) > np.iinfo(code.dtype).max:
            code = code.astype(np.int64)
        code *= len(values)
        code += ranks
        kinds.append(values.alias(column.name))
    return code, kinds


def _text_ranks(texts: pl.Series) -> tuple[NDArray, pl.Series]:
    """Hashes each text once, unless they are categories already. An empty value ranks first."""
    kind = texts.dtype if isinstance(texts.dtype, pl.Categorical) else pl.Categorical(pl.Categories.random())
    coded = texts.cast(kind)
    values = pl.concat([kind.categories.to_series().rename(""), pl.Series([None], dtype=pl.String)])
    order = values.arg_sort().to_numpy()
    rank_of = np.empty(len(values), np.int32)
    rank_of[order] = np.arange(len(values))
    return rank_of[coded.to_physical().fill_null(len(values) - 1).to_numpy()], values.gather(order)


def _whole_ranks(numbers: pl.Series) -> tuple[NDArray, pl.Series]:
    values = numbers.to_numpy()
    least, most = (int(values.min()), int(values.max())) if len(values) else (0, 0)
    if most - least > 4 * len(values):
        distinct, ranks = np.unique(values, return_inverse=True)
        return ranks, pl.Series(distinct)
    return values - least, pl.int_range(least, most + 1, dtype=pl.Int64, eager=True).cast(numbers.dtype)
