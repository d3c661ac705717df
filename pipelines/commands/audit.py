"""`tradewind audit`"""

import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from tradewind.errors import TradewindError

from .options import DEFAULT_STORE, AnalysedOption, Format, FormatOption, ScenarioOption, StoreOption
from .output import print_frame, print_notes, print_rows, readable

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
    category: AnalysedOption = None,
    scenario: ScenarioOption = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the build's findings, or split the change of a process's score into its causes."""
    from ...resources.analysis.reader import reading
    from ...resources.analysis.warnings import findings_of

    if process is None and category:
        raise TradewindError("Findings are of all categories. Name a process, or drop --category.")
    with reading(store, scenario) as reader:
        if process is not None:
            _print_causes(reader, process, category, form)
        elif form is not Format.TABLE:
            print_rows(reader, findings_of(reader), form)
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


def _print_causes(reader: "Reader", process: str, category: list[str] | None, form: Format) -> None:
    import polars as pl

    from ...resources.analysis import audit as auditing
    from ...resources.analysis.assessment import analysed_labels
    from ...resources.analysis.warnings import warnings_of

    [demand] = reader.demands([process])
    audits = [auditing.audit(reader, demand, label) for label in analysed_labels(reader, category)]
    if form is Format.TABLE:
        title, label = "{label}: {category}, {unit} per {per}", reader.label(*demand)
        for found in audits:
            print_frame(
                found.causes, form, title.format(**found.category, label=label, per=reader.per(demand))
            )
            before, change, after = map(
                readable, (found.unregionalized, found.score - found.unregionalized, found.score)
            )
            print(f"\nUnregionalized {before}, change {change}, score {after}.")
    else:
        print_rows(
            reader,
            pl.concat(found.rows() for found in audits).with_columns(per=pl.lit(reader.per(demand))),
            form,
        )
    print_notes(reader, form)
    print_warnings(warnings_of(reader, [demand], [found.category for found in audits]))
