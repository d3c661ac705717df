"""What merged cells and formulas mean for a table, once its header and the columns to read are known."""

from collections import defaultdict
from collections.abc import Collection
from pathlib import Path

import polars as pl

from tradewind.errors import InputError

from .grid import Grid
from .layout import UNCALCULATED, Area

_CALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it as .xlsx"


def sheet_body(
    path: Path, grid: Grid, header: list[str], body: pl.DataFrame, read: Collection[int]
) -> tuple[pl.DataFrame, list[Area]]:
    """The rows below the header as they look, and the merged areas that gave a value to several cells.

    `read` are the numbers of the columns that matter, from 1.
    """
    if not grid.layout.merged and not grid.layout.uncalculated:
        return body, []
    header_row = grid.cells["row"][grid.cells.height - body.height - 1]
    _refuse_uncalculated(path, pl.Series(header))
    _check_wide_headings(path, grid, header_row, body, read)
    merged = [area for area in grid.layout.merged if area.bottom > header_row]
    body = _without_filler(body, merged, read)
    headed = {number for number, heading in enumerate(header, 1) if heading}
    # A cell as wide as the table is a subheading or a note, and no value of each column.
    merged = [a for a in merged if a.left == a.right or not headed <= set(a.columns)]
    body = _spread_across(body, merged)
    for column in sorted(read):
        _refuse_uncalculated(path, body[f"column_{column}"])
    filled = {column: set(body.drop_nulls(f"column_{column}")["row"]) for column in read}
    return body, [
        area for area in merged if sum(len(filled.get(c, set()) & set(area.rows)) for c in area.columns) > 1
    ]


def _refuse_uncalculated(path: Path, cells: pl.Series) -> None:
    for text in cells.filter(cells.str.starts_with(UNCALCULATED)).head(1):
        cause = f"is a formula without a stored value; {_CALCULATE}, or type the value"
        raise InputError(path, cause, text.removeprefix(UNCALCULATED))


def _check_wide_headings(
    path: Path, grid: Grid, header_row: int, body: pl.DataFrame, read: Collection[int]
) -> None:
    for area in grid.layout.merged:
        beside = [f"column_{number}" for number in area.columns[1:]]
        if header_row in area.rows and area.left in read and any(body[name].count() for name in beside):
            cause = "is one heading over several columns with values; give each column its own"
            raise InputError(path, cause, f"sheet {grid.sheet}, cell {area}")


def _without_filler(body: pl.DataFrame, merged: list[Area], read: Collection[int]) -> pl.DataFrame:
    """A row that only continues the one above is no second record, nor is one of unread formulas alone."""
    continued: dict[int, list[int]] = defaultdict(list)
    for area in merged:
        continued[area.left] += area.rows[1:]
    carried = {column: pl.col("row").is_in(rows) for column, rows in continued.items()}
    # A value may reach a column that is read from a merged cell that starts left of it.
    sources = {*read, *(area.left for area in merged if not set(area.columns).isdisjoint(read))}
    own = [pl.col(f"column_{c}").is_not_null() & ~carried.get(c, pl.lit(False)) for c in sources]
    continues = pl.any_horizontal(False, *(carried[c] for c in sources if c in carried))
    has_value = pl.any_horizontal(~pl.exclude("row").str.starts_with(UNCALCULATED).fill_null(True))
    return body.filter(pl.any_horizontal(False, *own) | (has_value & ~continues))


def _spread_across(body: pl.DataFrame, merged: list[Area]) -> pl.DataFrame:
    rows_of: dict[tuple[int, int], list[int]] = defaultdict(list)
    for area in merged:
        for column in area.columns[1:]:
            rows_of[area.left, column] += area.rows
    for (source, target), rows in rows_of.items():
        value = pl.when(pl.col("row").is_in(rows)).then(f"column_{source}").otherwise(f"column_{target}")
        body = body.with_columns(value.alias(f"column_{target}"))
    return body
