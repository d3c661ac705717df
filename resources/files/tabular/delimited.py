"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice, zip_longest
from pathlib import Path

import polars as pl

from tradewind.errors import InputError

from .fields import column_key
from .grid import HEAD_ROWS, Grid

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[ \t;,]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE = 1 << 16


def delimited_grid(path: Path, text: str, headings: Collection[str], rows: int | None) -> Grid:
    """`headings` are the expected ones, and help to tell the separator."""
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fitness(text[:_SAMPLE], candidate, headings))
    lines, records = [], []
    for line, record in islice(_records(path, text, separator), rows):
        lines.append(line)
        records.append(record)
    columns = [pl.Series(column, dtype=pl.String) for column in zip_longest(*records)]
    # Spreadsheets choose another separator than the comma where the comma is their decimal mark.
    point = "usually decimal" if separator == "," or len(columns) == 1 else "unknown"
    return Grid.of(columns, lines, point, delimited=True)


def _records(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the line that it starts on."""
    if separator != "\t" and '" ' in text:
        text = _without_padding(text, separator)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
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
