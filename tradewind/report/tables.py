"""A frame as the cells of a table, which `templates/parts.html` draws."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import polars as pl

from tradewind.places import PLACE_COLUMNS
from tradewind.report.text import number, percent, place

Link = Callable[[dict], str | None]
"""The address behind a cell, from its row."""
_HEADINGS = {
    "hs": "HS code",
    "value_kusd": "value, 1,000 USD",
    "output_tonnes": "output, t a year",
    "production_tonnes": "output, t a year",
    "supplied_tonnes": "supplied, t a year",
    "geom_mean": "geometric mean",
    "p05": "5th percentile",
    "p95": "95th percentile",
}
_CHANGES = ("change", "against_mix")
_LONGEST_UNWRAPPED = 22


class Column(NamedTuple):
    name: str
    heading: str
    style: str
    """`right` for numbers, `long` for text that may wrap, or `short`."""


class Cell(NamedTuple):
    column: Column
    value: Any
    text: str
    code: str | None
    """Of a place that is shown by its name."""
    link: str | None


def table_of(
    frame: pl.DataFrame, shares: Collection[str], links: Mapping[str, Link]
) -> tuple[list[Column], list[list[Cell]]]:
    """Ids serve only the `links`, and a column without any value is left out."""
    columns = [_column(cells) for cells in frame if cells.count() and not cells.name.endswith("_id")]

    def cell(column: Column, row: dict) -> Cell:
        name, value, code = column.name, row[column.name], None
        if name in shares:
            text = percent(value, signed=name in _CHANGES)
        elif name in PLACE_COLUMNS and isinstance(value, str):
            text = place(value)
            code = value if text != value else None
        else:
            text = str(value) if name == "year" else number(value)
        return Cell(column, value, text, code, links[name](row) if name in links and text else None)

    return columns, [[cell(column, row) for column in columns] for row in frame.iter_rows(named=True)]


def _column(cells: pl.Series) -> Column:
    is_long = cells.dtype == pl.String and (cells.str.len_chars() > _LONGEST_UNWRAPPED).any()
    style = "right" if cells.dtype.is_numeric() else "long" if is_long else "short"
    return Column(cells.name, _HEADINGS.get(cells.name, cells.name.replace("_", " ")), style)
