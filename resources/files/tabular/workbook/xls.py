"""The layout of a sheet in the binary format of Excel 97."""

import struct
from collections.abc import Iterator
from io import StringIO
from typing import Any

import xlrd
from xlrd.biffh import XLRDError
from xlrd.compdoc import CompDoc, CompDocError

from ..layout import Area, Extent, Layout, shows_percent

_DAMAGE = (XLRDError, CompDocError, struct.error, AssertionError)
_FORMULA, _END_OF_SHEET, _SHEET_ENTRY, _START_OF_SHEET = 0x06, 0x0A, 0x85, 0x809


def xls_extents(content: bytes) -> Iterator[Extent]:
    try:
        book = _book(content)
        for name in book.sheet_names():
            sheet = book.sheet_by_name(name)
            values = (value for row in range(sheet.nrows) for value in sheet.row_values(row))
            yield Extent(name, sheet.nrows, sheet.ncols, sum(len(v) for v in values if isinstance(v, str)))
            book.unload_sheet(name)
    except (*_DAMAGE, LookupError) as error:
        raise ValueError(error) from error


def _book(content: bytes, *, formatting_info: bool = False) -> xlrd.Book:
    """Without a log of its own, xlrd would print its remarks among the results."""
    sparing: dict[str, Any] = {"on_demand": True, "ragged_rows": True, "logfile": StringIO()}
    return xlrd.open_workbook(file_contents=content, formatting_info=formatting_info, **sparing)


def xls_layout(content: bytes, name: str) -> Layout:
    try:
        book = _book(content, formatting_info=True)
        if name not in book.sheet_names():  # a chart
            return Layout()
        sheet, document = book.sheet_by_name(name), CompDoc(content, logfile=StringIO())
        stream = document.get_named_stream("Workbook") or document.get_named_stream("Book") or content
        blank_formulas = list(_blank_formulas(stream, book.sheet_names().index(name)))
    except _DAMAGE as error:
        raise ValueError(error) from error
    formats = {key for key, entry in book.format_map.items() if shows_percent(entry.format_str or "")}
    styles = {number for number, style in enumerate(book.xf_list) if style.format_key in formats}
    return Layout(
        merged=[Area(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells],
        uncalculated=blank_formulas,
        percent=[
            Area.cell(row + 1, column + 1)
            for row in range(sheet.nrows if styles else 0)
            for column, cell in enumerate(sheet.row(row))
            if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in styles
        ],
    )


def _blank_formulas(stream: bytes, sheet: int) -> Iterator[Area]:
    """Programs that cannot calculate store an empty text as the result, and xlrd hides what is a formula."""
    entries = (struct.unpack_from("<IBB", data) for kind, data in _records(stream, 0) if kind == _SHEET_ENTRY)
    worksheets = [start for start, _visibility, sheet_type in entries if sheet_type == 0]
    for kind, data in _records(stream, worksheets[sheet]):
        if kind == _FORMULA and data[6] == 3 and data[12:14] == b"\xff\xff":
            row, column = struct.unpack_from("<HH", data)
            yield Area.cell(row + 1, column + 1)


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Those of the sheet that starts at `position`, with any charts inside it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, position)
        depth += (kind == _START_OF_SHEET) - (kind == _END_OF_SHEET)
        if not depth:
            return
        yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size
