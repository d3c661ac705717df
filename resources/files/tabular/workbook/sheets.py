"""Choosing a sheet, and giving its cells the values that they show."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import fastexcel
import polars as pl
from lxml import etree  # pyright: ignore[reportAttributeAccessIssue]

from tradewind.errors import InputError

from ... import limits
from ..fields import column_key
from ..grid import Grid
from ..layout import FAILED, UNCALCULATED, Area, Layout
from ..text import read_bytes
from .extents import check_extents
from .ods import CONTENT, ods_layout
from .xlsx import WORKBOOK, xlsx_layout


def sheet_names(path: Path) -> list[str]:
    return _open(path).sheet_names


def sheet_grids(path: Path) -> Iterator[Grid]:
    book = _open(path)
    return (_sheet_grid(path, book, name) for name in book.sheet_names)


def workbook_grid(path: Path, sheet: str | None, headings: Collection[str]) -> Grid:
    """Without a name: the one sheet that has most of the expected `headings`, else the first."""
    book = _open(path)
    if sheet is not None:
        named = [name for name in book.sheet_names if column_key(name) == column_key(sheet)]
        if not named and len(book.sheet_names) > 1:
            raise InputError(path, f"has no sheet {sheet!r}; it has {', '.join(book.sheet_names)}")
        return _sheet_grid(path, book, (named or book.sheet_names)[0])
    grids = {name: _sheet_grid(path, book, name) for name in book.sheet_names}
    found = {name: (_found(grid, headings), grid.cells.height > 1) for name, grid in grids.items()}
    best = [name for name in found if found[name] == max(found.values())]
    if len(best) > 1 and all(found[best[0]]):
        raise InputError(path, f"the sheets {' and '.join(map(repr, best))} fit equally; keep one of them")
    return grids[best[0]]


def _found(grid: Grid, headings: Collection[str]) -> int:
    return max((sum(column_key(cell) in headings for cell in row) for row in grid.head()), default=0)


def _open(path: Path) -> fastexcel.ExcelReader:
    try:
        check_extents(path)
        return fastexcel.read_excel(read_bytes(path))
    except (fastexcel.FastExcelError, ValueError) as error:
        cause = "is no workbook that can be read: it is damaged, locked, or an archive to unpack first"
        raise InputError(path, cause) from error


def _sheet_grid(path: Path, book: fastexcel.ExcelReader, name: str) -> Grid:
    columns, layout = _values(path, book, name), _layout(path, name)
    valueless = layout.uncalculated + layout.failed
    height = max([*map(len, columns), *(area.bottom for area in valueless)], default=0)
    width = max([len(columns), *(area.right for area in valueless)])
    limits.check_table(path, height, width, f"sheet {name}")
    columns += [pl.Series(dtype=pl.String)] * (width - len(columns))
    columns = [column.extend_constant(None, height - len(column)) for column in columns]
    merged = [
        area._replace(bottom=min(area.bottom, height), right=min(area.right, width))
        for area in layout.merged
        if area.top <= height and area.left <= width
    ]
    marked = sum(len(area.rows) * len(area.columns) for area in (*merged, *valueless))
    limits.check_count(path, marked, "cells that are merged, or formulas without a value", 10)
    layout = replace(layout, merged=merged)
    grid = Grid.of(_as_shown(columns, layout, name), range(1, height + 1), "decimal")
    return replace(grid, sheet=name, layout=layout)


def _values(path: Path, book: fastexcel.ExcelReader, name: str) -> list[pl.Series]:
    """From cell A1 on."""
    try:
        sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        if not sheet.width:
            return []
        batch, errors = sheet.to_arrow_with_errors()
        numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    except fastexcel.FastExcelError as error:
        raise InputError(path, f"cannot be read ({error})", f"sheet {name!r}") from error
    columns = [_exact(text, number) for text, number in zip(pl.DataFrame(batch), numbers, strict=True)]
    for error in errors.errors if errors else ():
        # Left alone, a formula that failed would pass for an empty cell.
        row, column = error.offset_position
        columns[column] = columns[column].scatter(row, FAILED)
    margin = sheet.selected_columns[0].absolute_index
    return [columns[0].clear(numbers.height)] * margin + columns


def _layout(path: Path, name: str) -> Layout:
    try:
        if not read_bytes(path, 2).startswith(b"PK"):
            from .xls import xls_layout  # rarely needed

            return xls_layout(read_bytes(path), name)
        with limits.open_zip(path) as archive:
            if WORKBOOK in archive.namelist():
                return xlsx_layout(archive, name)
            if CONTENT in archive.namelist():
                return ods_layout(archive, name)
    except (etree.XMLSyntaxError, LookupError, ValueError) as error:
        cause = f"cannot be checked for merged cells and formulas ({error}); save it again as .xlsx"
        raise InputError(path, cause, f"sheet {name}") from error
    warning = "%s, sheet %s: in this format, a merged cell counts for its first row alone. Save it as .xlsx."
    logging.getLogger("tradewind").warning(warning, path.name, name)
    return Layout()


def _as_shown(columns: list[pl.Series], layout: Layout, sheet: str) -> list[pl.Series]:
    changes: dict[int, dict[int, str | None]] = defaultdict(dict)
    for area in layout.failed:
        for row, column in product(area.rows, area.columns):
            changes[column][row] = FAILED
    for area in layout.uncalculated:
        for row, column in product(area.rows, area.columns):
            changes[column][row] = f"{UNCALCULATED}sheet {sheet}, cell {Area.cell(row, column)}"
    for area in layout.merged:
        shown = changes[area.left].get(area.top, columns[area.left - 1][area.top - 1])
        # Whatever a merge covers may still be stored, but nobody sees it.
        for row, column in product(area.rows, area.columns):
            changes[column][row] = shown if column == area.left else None
    return [
        column.clone().scatter([row - 1 for row in cells], pl.Series(list(cells.values()), dtype=pl.String))
        if (cells := changes[number])
        else column
        for number, column in enumerate(columns, 1)
    ]


def _exact(text: pl.Series, number: pl.Series) -> pl.Series:
    """fastexcel rounds a number to nine decimals when it gives it as text."""
    if not number.count():
        return text
    rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
    return number.cast(pl.String).zip_with(rounded, text)
