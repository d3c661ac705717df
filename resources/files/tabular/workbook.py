"""Excel and OpenDocument sheets."""

import re
import zipfile
from collections.abc import Collection
from pathlib import Path

import fastexcel
import polars as pl

from tradewind.errors import InputError

from .. import limits
from .fields import column_key
from .grid import Grid

_CELL_NAME = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)([0-9]+)"[^>]*(?<!/)>')


def sheet_names(path: Path) -> list[str]:
    return _open(path).sheet_names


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
    content = path.read_bytes()
    if content.startswith(b"PK"):
        with limits.open_zip(path, limits.MAX_DOCUMENT_BYTES) as archive:
            _check_extents(path, archive)
    try:
        return fastexcel.read_excel(content)
    except fastexcel.FastExcelError as error:
        cause = "is no workbook that can be read: it is damaged, locked, or an archive to unpack first"
        raise InputError(path, cause) from error


def _check_extents(path: Path, archive: zipfile.ZipFile) -> None:
    """A sheet is loaded as a dense rectangle, which one stray far-off cell can make enormous."""
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            cells = _CELL_NAME.findall(archive.read(name))
            letters = max((cell[0] for cell in cells), key=lambda text: (len(text), text), default=b"")
            width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
            height = max((int(cell[1]) for cell in cells), default=0)
            if width * height > limits.MAX_SHEET_CELLS:
                cause = f"a sheet reaches column {letters.decode()} and row {height:,}"
                raise InputError(path, f"{cause}; the limit is {limits.MAX_SHEET_CELLS:,} cells")


def _sheet_grid(path: Path, book: fastexcel.ExcelReader, name: str) -> Grid:
    try:
        sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        if not sheet.width:
            return Grid.of([], [], "decimal")
        batch, errors = sheet.to_arrow_with_errors()
        numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    except fastexcel.FastExcelError as error:
        raise InputError(path, f"cannot be read ({error})", f"sheet {name!r}") from error
    columns = [_exact(text, number) for text, number in zip(pl.DataFrame(batch), numbers, strict=True)]
    for error in errors.errors if errors else ():
        # Left alone, a formula that failed would pass for an empty cell.
        row, column = error.offset_position
        columns[column] = columns[column].scatter(row, "#ERROR")
    return Grid.of(columns, range(1, numbers.height + 1), "decimal")


def _exact(text: pl.Series, number: pl.Series) -> pl.Series:
    """fastexcel rounds a number to nine decimals when it gives it as text."""
    rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
    return number.cast(pl.String).zip_with(rounded, text)
