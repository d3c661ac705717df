"""From a grid of cells to named, typed columns."""

import logging
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError

from .fields import Field, column_key
from .formats import read_grid
from .grid import HEAD_ROWS, Grid
from .headings import find_columns
from .layout import Area
from .numbers import PointRule, decimal_marks, parse_numbers
from .sheet_body import sheet_body

_DTYPES = {
    "text": pl.String,
    "number": pl.Float64,
    "share": pl.Float64,
    "percentage": pl.Float64,
    "integer": pl.Int64,
    "flag": pl.Boolean,
}
_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_TOTALS = ("total", "totals", "sum", "grand total")


def read_table(
    path: Path,
    fields: Sequence[Field],
    *,
    sheet: str | None = None,
    coverage: Coverage | None = None,
    encoding: str | None = None,
) -> pl.DataFrame:
    """The `fields` by name, and `row`, the place in the file. An absent optional column is null.

    `encoding` is the code page that a publisher is known to use when the file is not Unicode.
    """
    headings = {key for field in fields for key in field.keys}
    grid = read_grid(path, headings, sheet=sheet, encoding=encoding, coverage=coverage)
    where = f"sheet {grid.sheet}, " if grid.sheet else ""
    header, body = _split(path, grid, fields)
    positions = find_columns(path, header, fields, where)
    present = [field for field in fields if field.name in positions]
    read = {at + 1: field for field in present if not field.is_remark for at in positions[field.name]}
    body, merged = sheet_body(path, grid, header, body, read)
    _check_shape(path, grid, header, body, where)
    _count_merged(path, merged, read, where, coverage)
    marks = decimal_marks(body.to_series(n - 1) for n, f in read.items() if f.kind not in ("text", "flag"))

    table = {f.name: pl.repeat(None, body.height, dtype=_DTYPES[f.kind], eager=True) for f in fields}
    for field in present:
        columns = {}
        for at in positions[field.name]:
            cells = _in_percent(grid, body, at) if field.kind == "percentage" else body.to_series(at)
            typed = _typed(field, cells, marks, grid.point)
            _refuse_problems(path, typed["problem"], body["row"], where, header[at])
            columns[header[at]] = typed["value"]
            if coverage:
                not_given = typed["value"].null_count() - cells.null_count()
                reason = "The cell says NA or the like, and was taken as empty."
                coverage.add_one("number not given", reason, f"{path.name}: {field.name}", not_given)
        table[field.name] = values = as_one(path, columns, body["row"], where, coverage)
        if not field.blank and values.has_nulls():
            empty = values.is_null().replace_strict({True: "needs a value", False: None})
            _refuse_problems(path, empty, body["row"], where, next(iter(columns)))
    if coverage:
        used = {at for found in positions.values() for at in found}
        unused = [f"{path.name}: {name}" for at, name in enumerate(header) if name and at not in used]
        subjects = pl.DataFrame({"subject": unused}, schema={"subject": pl.String})
        coverage.add("column not used", "The file has a column that Tradewind does not read.", subjects)
    return pl.DataFrame({**table, "row": body["row"]})


def empty_table(fields: Sequence[Field]) -> pl.DataFrame:
    return pl.DataFrame(schema={field.name: _DTYPES[field.kind] for field in fields} | {"row": pl.Int64})


def read_header(path: Path, *, sheet: str | None = None, encoding: str | None = None) -> list[str]:
    """The headings as written; compare them through `column_key`. The header is the first fullest row."""
    # The reader of the whole table reports an assumed encoding, so this look at it keeps quiet.
    grid = read_grid(path, sheet=sheet, encoding=encoding, coverage=Coverage(), rows=HEAD_ROWS)
    if not (head := grid.head()):
        raise InputError(path, "is empty")
    return [cell for cell in max(head, key=lambda row: len(set(row) - {""})) if cell]


def read_cells(path: Path, *, sheet: str | None = None, coverage: Coverage | None = None) -> pl.DataFrame:
    """Every row that is not empty, a header too, as text in `column_1`, `column_2`..., and `row`."""
    grid = read_grid(path, sheet=sheet, coverage=coverage)
    cells = grid.cells.with_columns(_as_text(column) for column in grid.cells.drop("row"))
    if grid.header is None:
        return cells
    return pl.concat([pl.DataFrame([[*grid.header, 0]], schema=cells.schema, orient="row"), cells])


def _split(path: Path, grid: Grid, fields: Sequence[Field]) -> tuple[list[str], pl.DataFrame]:
    """The header, which is the first row to name most of the fields, and the rows below it."""
    if grid.header is not None:
        return grid.header, grid.cells
    if not (head := grid.head()):
        raise InputError(path, "is empty")

    def named(row: list[str]) -> int:
        keys = set(map(column_key, row))
        return sum(not keys.isdisjoint(field.keys) for field in fields)

    header = max(head, key=named)
    return header, grid.cells.slice(head.index(header) + 1)


def _count_merged(
    path: Path, merged: list[Area], read: dict[int, Field], where: str, coverage: Coverage | None
) -> None:
    """A merged label is plain to read. A merged amount could also be meant as the sum of its rows."""
    amounts = {number for number, field in read.items() if _DTYPES[field.kind] == pl.Float64}
    if doubtful := [str(area) for area in merged if not amounts.isdisjoint(area.columns)]:
        listed = ", ".join(doubtful[:5]) + f" and {len(doubtful) - 5:,} more" * (len(doubtful) > 5)
        warning = "%s, %smerged cells %s: the number counts in full for each row and column that it covers."
        logging.getLogger("tradewind").warning(warning, path.name, where, listed)
    if coverage:
        subjects = pl.DataFrame({"subject": [f"{path.name}: {where}{area}" for area in merged]})
        coverage.add(
            "merged cell", "Its value counts in full for each row and column that it covers.", subjects
        )


def _in_percent(grid: Grid, body: pl.DataFrame, position: int) -> pl.Series:
    """A sheet stores the cell that shows 12% as 0.12."""
    cells = body.to_series(position)
    if cells.dtype != pl.String:
        return cells
    areas = [area for area in grid.layout.percent if position + 1 in area.columns]
    shown = (cells.cast(pl.Float64, strict=False) * 100).round_sig_figs(15).cast(pl.String)
    is_scaled = body["row"].is_in([row for area in areas for row in area.rows]) & shown.is_not_null()
    return shown.zip_with(is_scaled, cells.str.replace(r"([0-9]) ?%$", "${1}"))


def as_one(
    path: Path, columns: dict[str, pl.Series], rows: pl.Series, where: str, coverage: Coverage | None
) -> pl.Series:
    """Columns under several headings of one field fill each other's gaps.

    Two numbers must agree. Two texts may well name one thing, as `Norway` and `NO` do.
    """
    (first, values), *others = columns.items()
    for second, more in others:
        numbers = [column.cast(pl.Float64, strict=False) for column in (values, more)]
        for at in (numbers[0] != numbers[1]).arg_true().head(1):
            cause = f"{first!r} and {second!r} mean the same, but give {values[at]} and {more[at]}; keep one"
            raise InputError(path, cause, f"{where}row {rows[at]}")
        if differing := int((values != more).sum()):
            reason = (
                f"The columns {first!r} and {second!r} mean the same; where they differ, the first was used."
            )
            logging.getLogger("tradewind").warning("%s: %s", path.name, reason)
            if coverage:
                coverage.add_one("column given twice", reason, f"{path.name}: {second}", differing)
        values = values.zip_with(values.is_not_null(), more)
    return values


def _check_shape(path: Path, grid: Grid, header: list[str], body: pl.DataFrame, where: str) -> None:
    width = max((number for number, heading in enumerate(header, 1) if heading), default=0)
    if grid.delimited and (beyond := body.columns[width:-1]):
        spilled = body.filter(pl.any_horizontal(pl.col(beyond).is_not_null()))
        if spilled.height:
            cause = "has more cells than the header; put a cell that holds the separator in quotation marks"
            raise InputError(path, cause, f"row {spilled['row'][0]}")
    if body.height > 1:
        *last, row = body.row(-1)
        label = next(cell for cell in last if cell is not None)
        if isinstance(label, str) and label.casefold().rstrip(":") in _TOTALS:
            raise InputError(path, "is a row of totals, not data; delete it", f"{where}row {row}")


def _typed(field: Field, cells: pl.Series, marks: set[str], point: PointRule) -> pl.DataFrame:
    """The `value` of each cell, and its `problem`."""
    if cells.dtype.is_nested():
        return pl.DataFrame({"value": cells}).with_columns(problem=pl.lit("should hold single values"))
    value = pl.col("value")
    if field.kind == "text":
        broken = pl.when(value.str.contains(r"^#(ERROR|N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)$"))
        problem = broken.then(pl.lit("holds a spreadsheet error"))
        return pl.DataFrame({"value": _as_text(cells)}).with_columns(problem=problem)
    if field.kind == "flag":
        flag = value.str.to_lowercase().replace_strict(_FLAGS, default=None, return_dtype=pl.Boolean)
        problem = pl.when(flag.is_null()).then(pl.format("'{}' is neither true nor false", value))
        return pl.DataFrame({"value": _as_text(cells)}).select(value=flag, problem=problem)
    numbers = parse_numbers(cells, marks=marks, point=point, percent=field.kind == "share")
    if field.kind != "integer":
        return numbers
    whole = value.cast(pl.Int64, strict=False)
    broken = pl.when(value.ne_missing(whole)).then(pl.format("{} is not a whole number", value))
    return numbers.select(value=whole, problem=pl.coalesce("problem", broken))


def _as_text(cells: pl.Series) -> pl.Series:
    """A code that Parquet holds as the float 760110.0 is `760110`."""
    if cells.dtype.is_nested():
        return pl.Series(
            cells.name, [cell and str(cell) for cell in cells.to_list()], pl.String, strict=False
        )
    text = cells.cast(pl.String)
    return text.str.strip_suffix(".0") if cells.dtype.is_float() else text


def _refuse_problems(path: Path, problems: pl.Series, rows: pl.Series, where: str, heading: str) -> None:
    bad = pl.DataFrame({"row": rows, "problem": problems}).drop_nulls()
    if bad.height:
        row, problem = bad.row(0)
        others = f" (and {bad.height - 1:,} more in this column)" if bad.height > 1 else ""
        raise InputError(path, problem[:200] + others, f"{where}row {row}, column {heading}")
