"""All that is wrong with a model, gathered so that it can be mended in one go."""

from collections.abc import Iterable, Sequence

import polars as pl

from tradewind.errors import InputError

MOST_EXPLAINED = 50
"""Faults that a message shows. Looking for candidates is slow, so later ones go without."""
_ROWS_SHOWN, _CANDIDATES_SHOWN = 5, 8
_FAULT = ("rows", "cause", "candidates")


class ModelError(InputError):
    """`faults` has a dict for each cause, with its `rows` and `candidates`."""

    faults: Sequence[dict] = ()


class Faults:
    def __init__(self, source: str) -> None:
        self._source = source
        self._found: dict[str, tuple[list[int], Sequence[str]]] = {}

    def add(self, rows: Iterable[int], cause: str, candidates: Sequence[str] = ()) -> None:
        self._found.setdefault(cause, ([], candidates))[0].extend(rows)

    def add_each(self, lines: pl.DataFrame, cause: pl.Expr) -> None:
        """The fault of each line whose `cause` is not empty."""
        found = lines.select("row", cause=cause).drop_nulls("cause")
        for text, rows in found.group_by("cause").agg("row").iter_rows():
            self.add(rows, text)

    def raise_any(self) -> None:
        if not self._found:
            return
        found = sorted((sorted(set(rows)), cause, list(near)) for cause, (rows, near) in self._found.items())
        count = len({row for rows, *_ in found for row in rows})
        text = [f"nothing was scored, because of {'this line' if count == 1 else f'these {count:,} lines'}:"]
        for rows, cause, candidates in found[:MOST_EXPLAINED]:
            text.append(f"  {rows_named(rows)}: {cause}")
            text += [f"      {candidate}" for candidate in candidates[:_CANDIDATES_SHOWN]]
            if (more := len(candidates) - _CANDIDATES_SHOWN) > 0:
                text.append(f"      and {more:,} more")
        if (more := len(found) - MOST_EXPLAINED) > 0:
            text.append(f"  and {more:,} more faults")
        printable = ("".join(c if c.isprintable() else " " for c in line) for line in text)
        error = ModelError(self._source, "\n".join(printable))
        error.faults = [dict(zip(_FAULT, fault, strict=True)) for fault in found]
        raise error


def rows_named(rows: Sequence[int]) -> str:
    more = len(rows) - _ROWS_SHOWN
    listed = ", ".join(map(str, rows[:_ROWS_SHOWN])) + f" and {more:,} more" * (more > 0)
    return f"row {listed}" if len(rows) == 1 else f"rows {listed}"
