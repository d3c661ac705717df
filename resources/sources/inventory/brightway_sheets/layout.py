"""The sections of Brightway's layout: a database, parameters, and activities with their exchanges."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory.datasets import MalformedError

from ....files.tabular import parse_numbers
from ....files.tabular.formats import read_grid
from ....files.tabular.grid import Grid
from ....files.tabular.layout import FAILED, UNCALCULATED
from ....files.tabular.numbers import decimal_marks
from ....files.tabular.workbook import sheet_grids

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_NUMBERS = (
    "amount",
    "loc",
    "scale",
    "minimum",
    "maximum",
    "uncertainty type",
    "production volume",
    "production amount",
)
_DECISIVE = ("name", "amount", "unit", "location", "type", "formula")
_NOT_GIVEN = ("(unknown)", "none", "nan")
_SHARED = ("project parameters", "database parameters")


@dataclass
class Record:
    """An activity's fields, or a row of a table."""

    place: str
    cells: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float | str] = field(default_factory=dict)
    """A number, or why the cell holds none."""

    def text(self, name: str) -> str | None:
        text = self.cells.get(name)
        if text and text.startswith((FAILED, UNCALCULATED)):
            raise MalformedError(f"{name} is {text}; let the spreadsheet calculate it, and save it")
        return text

    def number(self, name: str) -> float | None:
        found = self.numbers.get(name) if self.text(name) else None
        if isinstance(found, str):
            raise MalformedError(f"{name}: {found}")
        return found


@dataclass
class Activity(Record):
    parameters: list[Record] = field(default_factory=list)
    exchanges: list[Record] = field(default_factory=list)
    fault: str | None = None


@dataclass
class Book:
    database: str | None = None
    activities: list[Activity] = field(default_factory=list)
    parameters: dict[str, list[Record]] = field(default_factory=lambda: {name: [] for name in _SHARED})
    """The project's, then the database's."""

    @cached_property
    def has_parameters(self) -> bool:
        return any(self.parameters.values()) or any(activity.parameters for activity in self.activities)


def grids_of(path: Path, coverage: Coverage) -> Iterator[Grid]:
    if path.suffix.lower() in _WORKBOOKS:
        return map(_without_margin, sheet_grids(path))
    return map(
        _without_margin, [read_grid(path, ("activity", "database", "name", "amount"), coverage=coverage)]
    )


def _without_margin(grid: Grid) -> Grid:
    empty = takewhile(lambda column: not column.count(), grid.cells.get_columns()[:-1])
    return replace(grid, cells=grid.cells.drop(column.name for column in empty))


def has_activities(grid: Grid) -> bool:
    """The last column of a grid holds the numbers of its rows."""
    return grid.cells.width >= 3 and _has_titles(grid.cells.to_series(0))


def _has_titles(column: pl.Series) -> bool:
    titles = column.cast(str).str.to_lowercase()
    return "activity" in titles and ("exchanges" in titles or "database" in titles)


def read_book(path: Path, coverage: Coverage) -> Book:
    book = Book()
    for grid in grids_of(path, coverage):
        first = grid.cells.row(0) if grid.cells.height else ()
        is_skipped = bool(first) and str(first[0]).lower() == "skip"
        records = [] if is_skipped or grid.cells.width < 3 else list(_read_sheet(grid, book, path))
        if not (records or is_skipped) and any(map(_has_titles, grid.cells)):
            cause = "the rows `Activity` must start in the first column; or write `skip` in the first cell"
            raise InputError(path, cause, grid.sheet and f"sheet {grid.sheet}")
        _read_numbers(records, grid)
        reason = "It is marked `skip`, or holds no activity and no parameter."
        coverage.add_one("sheet not read", reason, grid.sheet or path.name, int(bool(first) and not records))
    return book


def _read_sheet(grid: Grid, book: Book, path: Path) -> Iterator[Record]:
    """Add the sheet's sections to the book, and yield every record."""
    activity, table, header = None, None, None

    def spoil(cause: str, place: str) -> None:
        if activity is None:
            raise InputError(path, cause, place)
        activity.fault = activity.fault or f"{place}: {cause}"

    for place, cells in _rows(grid, path):
        title, value = (cells[0] or "").lower(), cells[1]
        # A table's header may begin with a column called `database` or `activity`.
        if table is not None and header is None and {"name", "amount", "formula"} & set(map(_key, cells)):
            header = list(map(_key, cells))
            if twice := [name for name in _DECISIVE if header.count(name) > 1]:
                spoil(f"the header has two columns {twice[0]!r}", place)
        elif title == "activity":
            if not value:
                raise InputError(path, "the activity has no name", place)
            activity, table = Activity(place, {"name": value}), None
            book.activities.append(activity)
            yield activity
        elif title == "database":
            if book.database not in (None, value):
                raise InputError(path, "names a second database; put each in a file of its own", place)
            book.database, activity, table = value, None, None
        elif title in _SHARED:
            activity, table, header = None, book.parameters[title], None
        elif title in ("exchanges", "parameters"):
            if activity is None:
                raise InputError(path, f"no row `Activity` stands above these {title}", place)
            table, header = activity.exchanges if title == "exchanges" else activity.parameters, None
        elif table is not None:
            if header is None:
                spoil("a header with `name` and `amount` belongs here", place)
                continue
            given = {name: cell for name, cell in zip(header, cells, strict=True) if name and _is_given(cell)}
            if given:
                table.append(Record(place, given))
                yield table[-1]
        elif activity and {"name", "amount"} <= set(map(_key, cells)):
            spoil("a row `Exchanges` or `Parameters` belongs above this header", place)
        elif activity and not activity.fault and title and _is_given(value):
            activity.cells[_key(title)] = value


def _rows(grid: Grid, path: Path) -> Iterator[tuple[str, tuple]]:
    """`cutoff` in the first cell gives the number of columns that count."""
    width, first = grid.cells.width - 1, grid.cells.row(0)
    if str(first[0]).lower() == "cutoff":
        if not str(first[1]).removesuffix(".0").isdecimal() or float(first[1]) < 2:
            raise InputError(path, f"cutoff is {first[1]!r}, not a number of columns", grid.sheet)
        width = min(width, int(float(first[1])))
    for row in grid.cells.iter_rows():
        if any(row[:width]):
            yield f"sheet {grid.sheet}, " * bool(grid.sheet) + f"row {row[-1]}", row[:width]


def _key(cell: str | None) -> str:
    return " ".join((cell or "").lower().replace("_", " ").split())


def _is_given(cell: str | None) -> bool:
    return cell is not None and cell.lower() not in _NOT_GIVEN


def _read_numbers(records: list[Record], grid: Grid) -> None:
    """All of a sheet at once, so that its other numbers show what `1,234` means."""
    cells = [(record, name) for record in records for name in _NUMBERS if name in record.cells]
    texts = pl.Series([record.cells[name] for record, name in cells], dtype=pl.String)
    parsed = parse_numbers(texts, marks=decimal_marks([texts]), point=grid.point)
    for (record, name), (value, problem) in zip(cells, parsed.iter_rows(), strict=True):
        if problem or value is not None:
            record.numbers[name] = problem or value
