"""What a sheet says of its cells besides their values."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

UNCALCULATED = "#FORMULA without a stored value, in "
"""Starts the text that stands in for such a cell, so that it never passes for empty or for 0."""
FAILED = "#ERROR"


class Area(NamedTuple):
    """A rectangle of cells. Rows and columns count from 1, and both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def cell(cls, row: int, column: int) -> "Area":
        return cls(row, column, row, column)

    @classmethod
    def parse(cls, name: str) -> "Area":
        """From `D2` or `D2:D3`."""
        corners = [
            (int(row), sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))))
            for letters, row in re.findall(r"([A-Z]+)\$?([0-9]+)", name.upper())
        ]
        if not corners:
            raise ValueError(f"{name!r} names no cell")
        return cls(*corners[0], *corners[-1])

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    def __str__(self) -> str:
        first, last = f"{_letters(self.left)}{self.top}", f"{_letters(self.right)}{self.bottom}"
        return first if first == last else f"{first}:{last}"


@dataclass(frozen=True)
class Layout:
    merged: list[Area] = field(default_factory=list)
    uncalculated: list[Area] = field(default_factory=list)
    failed: list[Area] = field(default_factory=list)
    percent: list[Area] = field(default_factory=list)


@dataclass
class Extent:
    """How far a sheet's values reach from A1, and how many characters they hold."""

    sheet: str
    rows: int = 0
    columns: int = 0
    characters: int = 0

    def include(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row), max(self.columns, column)


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(65 + last)


def shows_percent(number_format: str) -> bool:
    """A sign in quotation marks, or after a backslash, is only a label and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)
