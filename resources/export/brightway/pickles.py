"""Pickles of edges, put together as columns of bytes, since `pickle.dumps` for each of millions is slow.

A pickle is a list of opcodes for a stack machine, so the parts of a dict can be made apart and joined.
"""

import pickle
import pickletools
from collections.abc import Iterable

import polars as pl
import pyarrow as pa

PROTOCOL = 4
_OPEN = pickle.PROTO + bytes([PROTOCOL]) + pickle.EMPTY_DICT + pickle.MARK
_CLOSE = pickle.SETITEMS + pickle.STOP


def pickled_dict(*items: pl.Expr) -> pl.Expr:
    """Of these `item`s. One whose value is empty is left out."""
    whole = pl.lit(_OPEN)
    for part in items:
        whole += part.fill_null(b"")
    return whole + pl.lit(_CLOSE)


def item(key: str, value: pl.Expr | pl.Series) -> pl.Expr:
    return pl.lit(opcodes(key)) + (pl.lit(value) if isinstance(value, pl.Series) else value)


def opcodes(value: str | int) -> bytes:
    """Those that put one value on the stack."""
    return pickletools.optimize(pickle.dumps(value, 2))[len(pickle.PROTO) + 1 : -len(pickle.STOP)]


def keys(database: str, codes: Iterable[str]) -> pl.Series:
    """Brightway's `(database, code)` of each code."""
    first, encoded = opcodes(database) + pickle.BINUNICODE, (code.encode() for code in codes)
    pairs = [first + len(code).to_bytes(4, "little") + code + pickle.TUPLE2 for code in encoded]
    return pl.Series(pairs, dtype=pl.Binary)


def floats(values: pl.Series) -> pl.Expr:
    big_endian = pa.py_buffer(values.fill_null(0).to_numpy().astype(">f8"))
    raw = pl.Series(pa.Array.from_buffers(pa.binary(8), len(values), [None, big_endian]))
    return pl.when(values.is_not_null()).then(pl.lit(pickle.BINFLOAT) + pl.lit(raw))
