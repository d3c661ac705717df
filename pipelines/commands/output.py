"""Results go to standard output, and progress to standard error."""

import json
import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from .options import Format

if TYPE_CHECKING:
    import polars as pl
    from rich.status import Status

    from ...resources.analysis.reader import Reader

_TABLE_ROWS = 1000
_IN_PERCENT = ("share_today", "against_mix", "of_output")


def print_frame(frame: "pl.DataFrame", form: Format, title: str | None = None) -> None:
    """`title` shows only above a table, so that CSV and JSON stay fit for programs."""
    if form is Format.JSON:
        print_json(frame.fill_nan(None).to_dicts())
    elif form is Format.CSV:
        from ...resources.files.csv_text import to_csv

        sys.stdout.write(to_csv(frame))
    else:
        _print_table(frame, title)


def print_rows(reader: "Reader", rows: "pl.DataFrame", form: Format, title: str | None = None) -> None:
    if form is Format.CSV:
        from ...resources.analysis.provenance import source_line

        rows = with_sources(rows, source_line(reader.snapshot, reader.scenario))
    print_frame(rows, form, title)


def with_sources(rows: "pl.DataFrame", line: str) -> "pl.DataFrame":
    """A CSV file travels on its own, so each row says what it rests on."""
    import polars as pl

    return rows.with_columns(sources=pl.lit(line))


def print_notes(reader: "Reader", form: Format, notes: Iterable[str] = ()) -> None:
    """To standard error; under a table, the study's own caveat too."""
    from ...resources.analysis.provenance import setting

    for note in filter(None, [*notes, form is Format.TABLE and setting(reader.snapshot, "note")]):
        print(readable(note), file=sys.stderr)


def print_json(document: Any) -> None:
    def plain(value: object) -> object:
        return float(value) if isinstance(value, Decimal) else str(value)

    print(json.dumps(document, ensure_ascii=False, indent=1, default=plain))


def readable(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.4g}"
    # Control characters in users' text must not reach the terminal.
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def _cell(column: str, value: object) -> str:
    is_share = column in _IN_PERCENT and isinstance(value, float)
    return f"{value:.1%}" if is_share else readable(value)


def _print_table(frame: "pl.DataFrame", title: str | None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    from tradewind.places import with_place_names

    # Into a pipe nothing is wrapped, so that each row stays one line.
    width = None if sys.stdout.isatty() else 10_000
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, dtype in frame.schema.items():
        table.add_column(name, justify="right" if dtype.is_numeric() else "left", overflow="fold")
    for row in with_place_names(frame.head(_TABLE_ROWS)).iter_rows():
        table.add_row(*map(_cell, frame.columns, row))
    if title:
        console.print(f"\n{readable(title)}", style="bold")
    console.print(table)
    if frame.height > _TABLE_ROWS:
        print(f"Showing {_TABLE_ROWS:,} of {frame.height:,} rows; --format csv prints all.", file=sys.stderr)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Print the `tradewind` log. A record with `extra={"under_way": True}` only names the spinner."""
    from rich.console import Console

    logger = logging.getLogger("tradewind")
    with Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True).status(
        ""
    ) as status:
        handler = _ProgressHandler(status)
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
        logger.propagate = False
        try:
            yield
        finally:
            logger.removeHandler(handler)
            logger.propagate = True


class _ProgressHandler(logging.Handler):
    def __init__(self, status: "Status") -> None:
        super().__init__()
        self._status = status

    def emit(self, record: logging.LogRecord) -> None:
        from rich.text import Text

        if getattr(record, "under_way", False):
            self._status.update(Text(record.getMessage()))
        else:
            self._status.console.print(record.getMessage())
