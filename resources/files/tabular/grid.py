"""A file's cells, before anything is known of their meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from ..csv_text import unguarded
from .layout import Layout
from .numbers import PointRule

HEAD_ROWS = 50
"""How far down the header may be."""


@dataclass(frozen=True)
class Grid:
    """`cells` has the columns `column_1`, `column_2`... and `row`, and no empty rows.

    `header` is set by formats that name their columns apart from the data. In a `sheet`, columns and
    rows have their numbers there, and a merged cell has its value in each row of its first column.
    """

    cells: pl.DataFrame
    point: PointRule
    header: list[str] | None = None
    delimited: bool = False
    sheet: str | None = None
    layout: Layout = field(default_factory=Layout)

    @classmethod
    def of(
        cls,
        columns: Sequence[pl.Series],
        rows: Sequence[int],
        point: PointRule,
        *,
        header: list[str] | None = None,
        delimited: bool = False,
    ) -> "Grid":
        named = {f"column_{number}": _tidy(column) for number, column in enumerate(columns, 1)}
        if delimited:
            named = {name: unguarded(column) for name, column in named.items()}
        cells = pl.DataFrame({**named, "row": pl.Series(rows, dtype=pl.Int64)})
        filled = cells["row"].is_null()
        for column in named.values():
            filled |= column.is_not_null()
        return cls(cells.filter(filled).rechunk(), point, header, delimited)

    def head(self) -> list[list[str]]:
        """The rows that may be the header."""
        if self.header is not None:
            return [self.header]
        return [[cell or "" for cell in row] for row in self.cells.drop("row").head(HEAD_ROWS).iter_rows()]


def _tidy(cells: pl.Series) -> pl.Series:
    """Text that looks the same becomes the same, and an empty cell is null."""
    if cells.dtype != pl.String or not cells.count():
        return cells
    if cells.str.contains(r"[^ -~]").any():
        invisible = {"\xa0": " ", "\u202f": " ", "\u200b": "", "\ufeff": "", "\x00": ""}
        cells = cells.str.normalize("NFC").str.replace_many(invisible)
    return cells.str.strip_chars().replace("", None)
