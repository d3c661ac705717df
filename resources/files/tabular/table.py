"""From a grid of cells to named, typed columns."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion

from .fields import Field, column_key
from .formats import read_grid
from .grid import HEAD_ROWS, Grid
from .numbers import PointRule, decimal_marks, parse_numbers

_DTYPES = {
    "text": pl.String,
    "number": pl.Float64,
    "share": pl.Float64,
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
    where = f"sheet {sheet}, " if sheet and not grid.delimited else ""
    header, body = _split(path, grid, fields)
    positions = _positions(path, header, fields, where)
    _check_shape(path, grid, header, body, where)
    cells = {name: body.to_series(position) for name, position in positions.items()}
    numeric = [cells[f.name] for f in fields if f.name in cells and f.kind not in ("text", "flag")]
    marks = decimal_marks(numeric)

    table = {}
    for field in fields:
        if field.name not in cells:
            table[field.name] = pl.repeat(None, body.height, dtype=_DTYPES[field.kind], eager=True)
            continue
        typed = _typed(field, cells[field.name], marks, grid.point).with_columns(body["row"])
        _refuse_problems(path, typed, field, where, header[positions[field.name]])
        table[field.name] = typed["value"]
        if coverage:
            not_given = typed["value"].null_count() - cells[field.name].null_count()
            reason = "The cell says NA or the like, and was taken as empty."
            coverage.add_one("number not given", reason, f"{path.name}: {field.name}", not_given)
    if coverage:
        unused = [
            f"{path.name}: {name}" for at, name in enumerate(header) if name and at not in positions.values()
        ]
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


def _positions(path: Path, header: list[str], fields: Sequence[Field], where: str) -> dict[str, int]:
    keys = [column_key(heading) for heading in header]
    positions = {}
    for field in fields:
        key = next((key for key in field.keys if key in keys), None)
        if key is not None and keys.count(key) > 1:
            raise InputError(path, f"has two columns named {header[keys.index(key)]!r}", f"{where}header")
        if key is not None:
            positions[field.name] = keys.index(key)
        elif field.required:
            expected = {key for other in fields for key in other.keys}
            hint = suggestion(field.name, [h for h in header if column_key(h) not in expected])
            present = ", ".join(heading[:40] for heading in header[:30] if heading)
            cause = f"has no column {field.name!r}; its columns are: {present}."
            raise InputError(path, cause + hint.replace("Did you mean", "Is it"), f"{where}header")
    return positions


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


def _refuse_problems(path: Path, typed: pl.DataFrame, field: Field, where: str, heading: str) -> None:
    empty = pl.when(pl.col("value").is_null() & (not field.blank)).then(pl.lit("needs a value"))
    bad = typed.select("row", problem=pl.coalesce("problem", empty)).drop_nulls()
    if bad.height:
        row, problem = bad.row(0)
        others = f" (and {bad.height - 1:,} more in this column)" if bad.height > 1 else ""
        raise InputError(path, problem[:200] + others, f"{where}row {row}, column {heading}")
