"""Reading a model from a file, a frame, a list of rows or a dict."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.model.faults import Faults

from ..files.paths import expanded
from ..files.tabular import Field, column_key, parse_numbers, read_table
from ..files.tabular.formats import read_grid
from ..files.tabular.grid import HEAD_ROWS, Grid
from ..files.tabular.headings import find_columns
from ..files.tabular.numbers import PointRule, decimal_marks
from ..files.tabular.table import as_one

ModelSource = Any
"""A path; a pandas or polars frame; a list of rows; or a dict of columns, of items, or of models."""
_OPTIONAL = {
    "model": (),
    "amount": ("quantity",),
    "tonnes": (),
    "unit": (),
    "location": ("country",),
    "origin": ("country of origin",),
    "compartment": (),
    "stage": (),
    "comment": ("note",),
}
# All are read as text, so that one bad number does not hide the faults of other rows.
_FIELDS = [
    Field("item", blank=True, aliases=("hs code", "hs")),
    *(Field(name, required=False, blank=True, aliases=aliases) for name, aliases in _OPTIONAL.items()),
]
_HEADINGS = {key for field in _FIELDS for key in field.keys}
_UNNAMED = "model"
_PLAIN = r"\d+(?:\.\d+)?"


class ModelRows(NamedTuple):
    rows: pl.DataFrame
    """The columns of a model, `row`, and the `formula` of a row whose `amount` is no number."""
    name: str
    faults: Faults


def read_model(source: ModelSource, name: str | None, coverage: Coverage) -> ModelRows:
    if isinstance(source, str | PathLike):
        file = expanded(Path(source))
        label, name = str(file), name or file.stem
        point = read_grid(file, _HEADINGS, coverage=Coverage(), rows=HEAD_ROWS).point
        table = read_table(file, _FIELDS, coverage=coverage)
    else:
        name = name or _UNNAMED
        label, point = f"The table {name!r}", "decimal"
        table = _typed(_frame(source, label), label, coverage)
    if table.is_empty():
        raise InputError(label, "has no lines")
    if not (table["amount"].count() or table["tonnes"].count()):
        raise InputError(label, "has no amounts; give them in a column 'amount'")
    faults = Faults(label)
    return ModelRows(_with_numbers(table, point, faults), name, faults)


def _with_numbers(table: pl.DataFrame, point: PointRule, faults: Faults) -> pl.DataFrame:
    in_tonnes = pl.col("tonnes").is_not_null()
    is_twice = in_tonnes & (pl.col("amount").is_not_null() | (pl.col("unit").fill_null("t") != "t"))
    faults.add_each(table, pl.when(is_twice).then(pl.lit("give either tonnes, or an amount and its unit")))
    table = table.with_columns(
        formula=pl.coalesce("amount", "tonnes"), unit=pl.when(in_tonnes).then(pl.lit("t")).otherwise("unit")
    )
    cells = table["formula"]
    marks = decimal_marks([cells])
    numbers = parse_numbers(cells, marks=marks, point=point)
    table = table.with_columns(amount=numbers["value"], problem=numbers["problem"])
    # Any other problem is of a text that looks like a number, such as a date, which is no subtraction.
    is_formula = pl.col("problem").str.ends_with("is not a number").fill_null(False)
    lacking = pl.when(pl.col("amount").is_null(), ~is_formula).then(
        pl.col("problem").fill_null("the amount is empty")
    )
    faults.add_each(
        table, pl.when(pl.col("item").is_null()).then(pl.lit("the item is empty")).otherwise(lacking)
    )
    table = table.with_columns(formula=pl.when(is_formula).then("formula"))
    _refuse_misreadings(table.drop_nulls("formula"), marks, point, faults)
    return table.drop("tonnes", "comment", "problem")


def _refuse_misreadings(formulas: pl.DataFrame, marks: set[str], point: PointRule, faults: Faults) -> None:
    """Texts that would work as formulas, but that their author is likely to have meant otherwise."""
    text = pl.col("formula")
    low, high = (
        text.str.extract(rf"^({_PLAIN}) *- *({_PLAIN})$", end).cast(pl.Float64, strict=False)
        for end in (1, 2)
    )
    grouped = formulas["formula"].str.extract(r"(?:^|[^\w.])([1-9][0-9]{0,2}\.[0-9]{3})(?:$|\D)")
    read = parse_numbers(grouped, marks=marks, point=point)["value"]
    doubt = (
        pl.when(text.str.contains(rf"^\( *{_PLAIN} *\)$"))
        .then(pl.lit("may be negative, as in accounts; write it with a minus or without brackets"))
        .when(low < high)
        .then(pl.lit("looks like a range; give one number"))
        .when(text.str.contains(r"^\d\d?(/\d\d?/|-\d\d?-)(\d\d|\d{4})$"))
        .then(pl.lit("looks like a date; format the cell as a number and check it"))
        .when(read.ne_missing(grouped.cast(pl.Float64)))
        .then(pl.lit("has a point that may be a thousands mark; write it as in 1234 or 1.2340"))
    )
    faults.add_each(formulas, pl.format("the amount '{}' {}", text, doubt))


def _frame(source: ModelSource, label: str) -> pl.DataFrame:
    """Every cell as text, as in a file."""
    if isinstance(source, pl.DataFrame):
        return source.fill_nan(None).select(pl.all().cast(pl.String, strict=False))
    if hasattr(source, "notna"):
        return pl.DataFrame(
            [
                pl.Series(str(name), cells.astype("string").to_numpy(na_value=None).tolist(), pl.String)
                for name, cells in source.items()
            ]
        )
    if isinstance(source, Mapping) and "item" in source and _is_list(source["item"]):
        if len({len(cells) if _is_list(cells) else None for cells in source.values()}) > 1:
            raise InputError(label, "its columns should be lists of one length")
        source = [dict(zip(source, row, strict=True)) for row in zip(*source.values(), strict=True)]
    rows = list(_rows(source, label))
    headings = dict.fromkeys(heading for row in rows for heading in row) or ["item"]
    return pl.DataFrame(
        [pl.Series(str(name), [_text(row.get(name)) for row in rows], pl.String) for name in headings]
    )


def _rows(source: ModelSource, label: str) -> Iterable[Mapping]:
    if isinstance(source, Mapping):
        for key, value in source.items():
            if _is_list(value):
                yield from ({"model": key, **row} for row in _rows(value, label))
            else:
                yield {"item": key, **(value if isinstance(value, Mapping) else {"amount": value})}
    elif _is_list(source) and all(isinstance(row, Mapping) for row in source):
        yield from source
    else:
        cause = 'should be a file, a frame, a list of rows such as {"item": "steel", "amount": 2}, or a dict'
        raise InputError(label, cause)


def _is_list(value: object) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | bytes | Mapping)


def _text(value: object) -> str | None:
    return None if value is None or str(value) in ("nan", "<NA>") else str(value)


def _typed(frame: pl.DataFrame, label: str, coverage: Coverage) -> pl.DataFrame:
    found = find_columns(Path(label), frame.columns, _FIELDS, "")
    for heading in frame.columns:
        if column_key(heading) not in _HEADINGS:
            coverage.add_one("column not used", "Tradewind does not read this column.", f"{label}: {heading}")
    cells = Grid.of(frame.get_columns(), range(1, frame.height + 1), "decimal").cells
    columns = {field.name: pl.repeat(None, cells.height, dtype=pl.String, eager=True) for field in _FIELDS}
    for name, positions in found.items():
        same = {frame.columns[at]: cells.to_series(at) for at in positions}
        columns[name] = as_one(Path(label), same, cells["row"], "", coverage)
    return pl.DataFrame(columns | {"row": cells["row"]})
