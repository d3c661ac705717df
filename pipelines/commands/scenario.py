"""`tradewind scenario`"""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from tradewind.errors import TradewindError

from .options import DEFAULT_STORE, Format, FormatOption, SheetReportOption, StoreOption
from .output import print_frame, readable, showing_progress

app = typer.Typer()
_TABLE_ROWS = 15
Part = Literal["scores", "mixes", "log"]


@app.command(rich_help_panel="Ask")
def scenario(
    edits: Annotated[
        Path | None, typer.Argument(help="CSV file or workbook of edits.", show_default=False)
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(
            help="Store it under this name; by default the file's. Without EDITS: show a stored one."
        ),
    ] = None,
    category: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Repeat for several. By default climate change, and in CSV and JSON all."
        ),
    ] = None,
    show: Annotated[
        Part | None, typer.Option(help="Print only this part. CSV and JSON print the scores.")
    ] = None,
    top: Annotated[
        int | None, typer.Option(min=1, help="Rows to print; by default 15 in a table, else all.")
    ] = None,
    report: SheetReportOption = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """Edit production volumes or a market's mix, and see every score move. The baseline is never altered."""
    from ...resources.analysis.scenarios.apply import apply_scenario
    from ...resources.analysis.scenarios.comparison import open_comparison

    if edits:
        with showing_progress():
            name = apply_scenario(store, edits, name)
    elif name is None:
        raise TradewindError(
            "Name a file of edits, or a stored scenario with --name. "
            "`tradewind volumes` writes a file to fill in."
        )
    with open_comparison(store, name, category) as comparison:
        for topic, subject, reason in comparison.notes().iter_rows():
            print(f"Note, {topic}: {subject}. {reason}", file=sys.stderr)
        if report:
            comparison.write_report(report)
            print(f"Wrote {report}", file=sys.stderr)
        if form is Format.TABLE:
            for part in [show] if show else ("log", "mixes", "scores"):
                for title, frame in comparison.readable(part).items():
                    if frame.height or show or part != "log":
                        shown = frame.head(top or _TABLE_ROWS)
                        print_frame(shown, form, f"{title} ({shown.height:,} of {frame.height:,})")
            if comparison.note:
                print(readable(comparison.note), file=sys.stderr)
        else:
            parts = {"log": comparison.log, "mixes": comparison.mixes, "scores": comparison.scores}
            rows = parts[show or "scores"]().slice(0, top)
            print_frame(comparison.with_sources(rows) if form is Format.CSV else rows, form)


@app.command(rich_help_panel="Exchange")
def volumes(
    file: Annotated[Path, typer.Argument(help="The .xlsx or .csv file to write.")],
    product: Annotated[str | None, typer.Option(help="Only products whose name contains this.")] = None,
    location: Annotated[list[str] | None, typer.Option(help="Only this place. Repeat for several.")] = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Write the current production volumes, to fill in and give to `tradewind scenario`."""
    from ...resources.analysis.scenarios.volumes import chosen_volumes
    from ...resources.export.volumes import write_volumes

    table = chosen_volumes(store, product, location or [])
    write_volumes(table, file)
    print(f"Wrote {table.height:,} producers to {file}. Fill in one of the blank columns.", file=sys.stderr)
