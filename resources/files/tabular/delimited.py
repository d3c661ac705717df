"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from array import array
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path

import polars as pl

from tradewind.errors import InputError

from .. import limits
from .fields import column_key
from .grid import HEAD_ROWS, Grid
from .text import lines_of

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[ \t;,]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE, _ROWS_AT_ONCE = 1 << 16, 10_000


def delimited_grid(path: Path, text: str, headings: Collection[str], rows: int | None) -> Grid:
    """`headings` are the expected ones, and help to tell the separator."""
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=partial(_fitness, text[:_SAMPLE], headings=headings))
    limits.check_count(path, text.count(separator), "cells")
    columns, lines = _columns(path, islice(_records(path, text, separator), rows))
    del text  # which can take more memory than the table
    # Spreadsheets choose another separator than the comma where the comma is their decimal mark.
    point = "usually decimal" if separator == "," or len(columns) == 1 else "unknown"
    return Grid.of(columns, lines, point, delimited=True)


def _columns(path: Path, records: Iterator[tuple[int, list[str]]]) -> tuple[list[pl.Series], Sequence[int]]:
    """And the line of each row. A batch at a time, since a cell takes five times the memory in Python."""
    columns: list[pl.Series] = []
    lines = array("q")
    while batch := list(islice(records, _ROWS_AT_ONCE)):
        cells = [record for _, record in batch]
        if (width := max(map(len, cells))) > limits.MAX_COLUMNS:  # a spreadsheet pads up to its last column
            cells = [_without_empty_end(record) for record in cells]
            width = max(map(len, cells))
        limits.check_table(path, len(lines) + len(batch), max(width, len(columns)))
        columns += (_empty(len(lines)) for _ in range(width - len(columns)))
        for column, more in zip_longest(columns, zip_longest(*cells)):
            column.append(pl.Series(more, dtype=pl.String) if more else _empty(len(batch)))
        lines.extend(line for line, _ in batch)
    return columns, lines


def _empty(rows: int) -> pl.Series:
    return pl.Series(dtype=pl.String).clear(rows)


def _without_empty_end(record: list[str]) -> list[str]:
    while record and not record[-1]:
        record.pop()
    return record


def _records(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the line that it starts on."""
    if separator != "\t" and '" ' in text:
        text = _without_padding(text, separator)
    reader = csv.reader(lines_of(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for record in reader:
            if record:
                yield line, record
            line = reader.line_num + 1
    except csv.Error as error:
        cause = (
            f'has a quotation mark that is not closed where its cell ends; double one in a text: "" ({error})'
        )
        raise InputError(path, cause, f"row {line}") from error


def _without_padding(text: str, separator: str) -> str:
    """Spaces that align columns after a closing quotation mark would fail strict parsing."""
    edge = rf"[{re.escape(separator)}\r\n]"
    return re.sub(rf'((?:^|(?<={edge})) *"[^"]*(?:""[^"]*)*") *(?={edge}|$)', r"\1", text)


def _fitness(sample: str, separator: str, headings: Collection[str]) -> tuple[int, float, float]:
    """Headings found, then the share of rows that are split at all, then of those split alike."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    records = list(islice(filter(None, reader), HEAD_ROWS))
    widths = Counter(len(record) for record in records if len(record) > 1)
    found = max((sum(column_key(cell) in headings for cell in record) for record in records), default=0)
    count = max(len(records), 1)
    return found, widths.total() / count, max(widths.values(), default=0) / count
