"""Failures that a user can cause and mend. The command line prints them without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike


class TradewindError(Exception):
    """A mistake in the input or the request; the message says what to change."""


class InputError(TradewindError):
    """A file cannot be used. `place` is a line, a row or a key in it."""

    def __init__(self, file: str | PathLike[str], cause: str, place: str | None = None) -> None:
        super().__init__(file, cause, place)  # kept apart so that the error survives a trip to a worker
        self.file, self.cause, self.place = file, cause, place

    def __str__(self) -> str:
        return f"{self.file}, {self.place}: {self.cause}" if self.place else f"{self.file}: {self.cause}"


class StoreError(TradewindError):
    """The store is absent, unfinished, damaged or of a newer format."""


class SolverError(TradewindError):
    """The system has no reliable solution; the message names the processes at fault."""


class CheckError(TradewindError):
    """A result broke an invariant, and was not stored."""


class ProductError(TradewindError, ValueError):
    """A food product cannot be estimated, or not as asked."""


class NoKnownIngredientsError(ProductError):
    """The label lists nothing that the ingredient table knows, water aside."""


class NoCharacterizedIngredientsError(ProductError):
    """No ingredient on the label has impacts."""


class RecipeCreationError(ProductError):
    """No recipe agrees with the label."""


class SolverTimeoutError(ProductError):
    """The search for a first recipe ran out of time."""


def suggestion(word: str, options: Iterable[str]) -> str:
    """A sentence offering the nearest option, or nothing when none is near."""
    nearest = get_close_matches(word, list(options), n=1)
    return f" Did you mean {nearest[0]!r}?" if nearest else ""
