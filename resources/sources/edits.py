"""Reading edit files, in the classic form (uuid, volume) and the friendly one."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.scenario.edits import Edit, Faults, Quantity, UnusableEditError

from ..files.tabular import Field, column_key, parse_numbers, read_table
from ..files.tabular.formats import read_grid
from ..files.tabular.grid import Grid
from ..files.tabular.numbers import decimal_marks

CURRENT_VOLUME = "current volume"
QUANTITIES: tuple[Quantity, ...] = ("production volume", "factor", "share")
_ALIASES = {
    "uuid": ("process_id", "activity_id", "id"),
    "product": ("reference product",),
    "location": ("country",),
    "name": ("activity",),
    "market": (),
    "buyer": (),
    "production volume": ("volume", "new volume"),
    "factor": (),
    "share": (),
    CURRENT_VOLUME: (),
    "unit": (),
}
# All are read as text, so that one bad number does not hide the faults of other rows.
_FIELDS = [Field(name, required=False, blank=True, aliases=aliases) for name, aliases in _ALIASES.items()]
_HEADINGS = {key for field in _FIELDS for key in field.keys}


@dataclass(frozen=True)
class EditFile:
    edits: list[Edit]
    unedited: pl.DataFrame
    """The rows of a table of current volumes that are left blank, with the `shown` volume of each."""


def read_edits(file: Path, faults: Faults, coverage: Coverage) -> EditFile:
    grid = read_grid(file, _HEADINGS, coverage=Coverage())
    rows = grid.head()
    headed = any(column_key(cell) in _HEADINGS for row in rows for cell in row)
    table = _with_header(file, rows, coverage) if headed else _without_header(file, grid)
    marks = decimal_marks(table[name] for name in QUANTITIES)
    shown = parse_numbers(table[CURRENT_VOLUME], marks=marks, point=grid.point)["value"]
    # In the table of current volumes, a row left blank is simply not edited.
    has_volumes = any(column_key(cell) == column_key(CURRENT_VOLUME) for row in rows for cell in row)
    is_blank = pl.all_horizontal(pl.col(QUANTITIES).is_null()) & has_volumes
    unedited, table = table.with_columns(shown=shown).filter(is_blank), table.filter(~is_blank)
    for name in QUANTITIES:
        numbers = parse_numbers(table[name], marks=marks, point=grid.point, percent=name == "share")
        table = table.with_columns(numbers.to_struct(f"{name} read"))
    edits = []
    for row in table.iter_rows(named=True):
        try:
            edits.append(_edit(row))
        except UnusableEditError as fault:
            faults.add(row["row"], str(fault))
    return EditFile(edits, unedited)


def _with_header(file: Path, head: list[list[str]], coverage: Coverage) -> pl.DataFrame:
    present = {column_key(cell) for row in head for cell in row}
    has = {field.name for field in _FIELDS if present.intersection(field.keys)}
    if has.isdisjoint(QUANTITIES) or not ("uuid" in has or {"product", "location"} <= has):
        cause = "needs `uuid`, or `product` and `location`; and `production volume`, `factor` or `share`"
        raise InputError(file, cause, "header")
    return read_table(file, _FIELDS, coverage=coverage)


def _without_header(file: Path, grid: Grid) -> pl.DataFrame:
    empty = pl.DataFrame(schema=dict.fromkeys(_ALIASES, pl.String) | {"row": pl.Int64})
    if not grid.cells.height:
        return empty
    filled = [column for column in grid.cells.drop("row") if column.count()]
    if len(filled) != 2:
        cause = "has no header, so it should have two columns: a uuid and a production volume"
        raise InputError(file, f"{cause}; it has {len(filled)}")
    named = pl.DataFrame({"uuid": filled[0], "production volume": filled[1], "row": grid.cells["row"]})
    return pl.concat([empty, named], how="diagonal_relaxed")


def _edit(row: dict[str, Any]) -> Edit:
    given: list[Quantity] = [name for name in QUANTITIES if row[name] is not None]
    if len(given) != 1:
        raise UnusableEditError(
            "give one of production volume, factor and share" + ", not several" * bool(given)
        )
    quantity = given[0]
    value, problem = row[f"{quantity} read"].values()
    if value is None:
        raise UnusableEditError(f"{quantity}: {problem or repr(row[quantity]) + ' is not a number'}")
    if value < 0:
        raise UnusableEditError(f"{quantity} {row[quantity]} is negative")
    if quantity == "share" and value > 1:
        raise UnusableEditError(f"share {row[quantity]} is above 1; write 0.8 or 80% for eight tenths")
    if row["market"] and quantity != "share":
        raise UnusableEditError("a market goes only with a share; a volume or factor acts in all markets")
    if row["buyer"] and (quantity != "share" or row["market"]):
        raise UnusableEditError("a buyer goes with a share, and without a market")
    if not row["uuid"] and not (row["product"] and row["location"]):
        raise UnusableEditError("give a uuid, or a product and a location")
    named = {name: row[name] for name in ("uuid", "product", "location", "name", "market", "unit", "buyer")}
    return Edit(row["row"], quantity, value, **named)
