"""`tradewind audit`"""

import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from tradewind.errors import TradewindError

from .options import DEFAULT_STORE, Format, FormatOption, StoreOption
from .output import print_frame, readable

if TYPE_CHECKING:
    import polars as pl

    from ...resources.analysis.reader import Reader

app = typer.Typer()
_WIDEST = 110


@app.command(rich_help_panel="Ask")
def audit(
    process: Annotated[
        str | None,
        typer.Argument(help="An id, or a name and location such as 'steel@FR'.", show_default=False),
    ] = None,
    category: Annotated[str | None, typer.Option(help="Of the process; by default climate change.")] = None,
    scenario: Annotated[str | None, typer.Option(help="Answer for this stored scenario.")] = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the build's findings, or split the change of a process's score into its causes."""
    from ...resources.analysis.reader import reading
    from ...resources.analysis.warnings import findings_of

    if process is None and category is not None:
        raise TradewindError("Findings are of all categories. Name a process, or drop --category.")
    with reading(store, scenario) as reader:
        if process is not None:
            _print_causes(reader, process, category, form)
        elif form is not Format.TABLE:
            print_frame(findings_of(reader), form)
        elif (findings := findings_of(reader)).height:
            print_findings(findings, sys.stdout)
        else:
            print("The audit found nothing to report.")


def print_findings(findings: "pl.DataFrame", stream: TextIO) -> None:
    """Into a pipe nothing is wrapped, so that each sentence stays on one line."""
    width = min(shutil.get_terminal_size().columns, _WIDEST) if stream.isatty() else sys.maxsize
    for number, texts in enumerate(findings.select("finding", "advice").iter_rows(), 1):
        for text, indent in zip(texts, (f"{number:>2}. ", "    "), strict=True):
            print(
                textwrap.fill(readable(text), width, initial_indent=indent, subsequent_indent="    "),
                file=stream,
            )


def print_warnings(warnings: Iterable[str]) -> None:
    for sentence in warnings:
        print(f"Warning: {readable(sentence)}", file=sys.stderr)


def _print_causes(reader: "Reader", process: str, category: str | None, form: Format) -> None:
    from ...resources.analysis import audit as auditing
    from ...resources.analysis.warnings import warnings_of

    [demand] = reader.demands([process])
    found = auditing.audit(reader, demand, category)
    if form is Format.TABLE:
        title = "{label}: {category}, {unit} per {per}"
        print_frame(
            found.causes,
            form,
            title.format(**found.category, label=reader.label(*demand), per=reader.per(demand)),
        )
        before, change, after = map(
            readable, (found.unregionalized, found.score - found.unregionalized, found.score)
        )
        print(f"\nUnregionalized {before}, change {change}, score {after}.")
    else:
        print_frame(found.rows(), form)
    print_warnings(warnings_of(reader, [demand], [found.category]))
