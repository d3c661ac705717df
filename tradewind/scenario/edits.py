"""An edit as the user wrote it, and all that is wrong with a file of them."""

from dataclasses import dataclass
from typing import Literal

from tradewind.errors import InputError

Quantity = Literal["production volume", "factor", "share"]
_MOST_SHOWN = 50


@dataclass(frozen=True)
class Edit:
    row: int
    quantity: Quantity
    value: float
    uuid: str | None = None
    product: str | None = None
    location: str | None = None
    name: str | None = None
    market: str | None = None
    unit: str | None = None
    """Of a production volume; by default the product's."""
    buyer: str | None = None
    """The one market that takes the share. No volume changes then."""


class Faults:
    """Gathers the faults of an edit file, so that they are all mended in one go."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._found: list[tuple[int, str]] = []

    def add(self, row: int, cause: str) -> None:
        self._found.append((row, cause))

    def raise_any(self) -> None:
        if not self._found:
            return
        lines = [f"  row {row}: {cause}" for row, cause in sorted(self._found)]
        if len(lines) > _MOST_SHOWN:
            lines[_MOST_SHOWN:] = [f"  and {len(lines) - _MOST_SHOWN:,} more"]
        raise InputError(self._file, "\n".join(["nothing was computed, because of these rows:", *lines]))


class UnusableEditError(Exception):
    """One row's fault, on its way to `Faults`."""
