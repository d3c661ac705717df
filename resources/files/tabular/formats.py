"""Telling a table's format from its content, since file names mislead."""

import json
from collections.abc import Collection
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError

from .. import limits
from .delimited import delimited_grid
from .grid import Grid
from .text import read_bytes, read_json, read_text

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_grid(
    path: Path,
    headings: Collection[str] = (),
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    coverage: Coverage | None = None,
    rows: int | None = None,
) -> Grid:
    """`rows` allows reading to stop early."""
    start = read_bytes(path, 4)
    if start == b"PAR1":
        return _parquet_grid(path, rows)
    if start in _WORKBOOKS:
        from .workbook import workbook_grid

        return workbook_grid(path, sheet, headings)
    if ".json" in map(str.lower, path.suffixes[-2:]):
        return _json_grid(path)
    return delimited_grid(path, read_text(path, encoding=encoding, coverage=coverage), headings, rows)


def _parquet_grid(path: Path, rows: int | None) -> Grid:
    from ..parquet import read_parquet  # slow to import

    frame = read_parquet(path, rows)
    columns = [c if c.dtype.is_numeric() or c.dtype.is_nested() else c.cast(pl.String) for c in frame]
    return Grid.of(columns, range(1, frame.height + 1), "decimal", header=frame.columns)


def _json_grid(path: Path) -> Grid:
    records = read_json(path)
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(path, 'should be a list of rows, as in [{"column": "value"}]')
    header = list(dict.fromkeys(key for record in records for key in record))
    limits.check_table(path, len(records), len(header))
    columns = [pl.Series([_text(record.get(key)) for record in records], dtype=pl.String) for key in header]
    return Grid.of(columns, range(1, len(records) + 1), "decimal", header=header)


def _text(value: object) -> str | None:
    return value if value is None or isinstance(value, str) else json.dumps(value)
