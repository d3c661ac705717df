"""Pickles of edges, put together as columns of bytes, since `pickle.dumps` for each of millions is slow.

A pickle is a list of opcodes for a stack machine, so the parts of a dict can be made apart and joined.
"""

import pickle
import pickletools
from collections.abc import Iterable, Mapping

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

PROTOCOL = 4
_OPEN = pickle.PROTO + bytes([PROTOCOL]) + pickle.EMPTY_DICT + pickle.MARK
_CLOSE = pickle.SETITEMS + pickle.STOP


def dicts(values: Mapping[str, pa.Array | bytes]) -> pa.Array:
    """From the opcodes of each key's values. Where a value is empty, its key is left out."""
    parts = []
    for key, value in values.items():
        has_gaps = not isinstance(value, bytes) and value.null_count
        parts += [_joined(opcodes(key), value).fill_null(b"")] if has_gaps else [opcodes(key), value]
    return _joined(_OPEN, *parts, _CLOSE)


def opcodes(value: str | int) -> bytes:
    """Those that put one value on the stack."""
    return pickletools.optimize(pickle.dumps(value, 2))[len(pickle.PROTO) + 1 : -len(pickle.STOP)]


def keys(database: str, codes: Iterable[str]) -> pa.Array:
    """Brightway's `(database, code)` of each code."""
    first, encoded = opcodes(database) + pickle.BINUNICODE, (code.encode() for code in codes)
    pairs = [first + len(code).to_bytes(4, "little") + code + pickle.TUPLE2 for code in encoded]
    return pa.array(pairs, pa.binary())


def floats(values: pl.Series) -> pa.Array:
    return _numbers(values, pickle.BINFLOAT, ">f8")


def integers(values: pl.Series) -> pa.Array:
    return _numbers(values, pickle.BININT, "<i4")


def _numbers(values: pl.Series, opcode: bytes, layout: str) -> pa.Array:
    numbers = values.fill_null(0).to_numpy().astype(layout)
    present = pa.array(values.is_not_null().to_numpy()).buffers()[1]
    raw = pa.Array.from_buffers(pa.binary(numbers.itemsize), len(values), [present, pa.py_buffer(numbers)])
    return _joined(opcode, raw.cast(pa.binary()))


def _joined(*parts: pa.Array | bytes) -> pa.Array:
    return pc.call_function("binary_join_element_wise", [*parts, b""])
