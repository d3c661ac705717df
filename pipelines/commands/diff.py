"""`tradewind diff`"""

from pathlib import Path
from typing import Annotated

import typer

from .options import Format, FormatOption
from .output import print_frame, with_sources

app = typer.Typer()


@app.command(rich_help_panel="Ask")
def diff(
    before: Annotated[Path, typer.Argument(help="One store.")],
    after: Annotated[Path, typer.Argument(help="The store to compare with it.")],
    category: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Compare only its scores. Repeat for several.")
    ] = None,
    top: Annotated[int, typer.Option(min=1, help="How many changes to list for each table.")] = 10,
    overview: Annotated[bool, typer.Option("--overview", help="Print only the counts by table.")] = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Compare two stores: what moved, and by how much."""
    from ...resources.analysis.diff import compare_stores

    found, sources = compare_stores(before, after, top, category or ())
    if overview or form is not Format.TABLE:
        rows = found.overview if overview else found.movers
        print_frame(with_sources(rows, sources) if form is Format.CSV else rows, form)
    else:
        sections = {
            "Inputs that differ": found.inputs,
            "Rows": found.overview,
            "Largest changes": found.movers.drop("method", "category"),
        }
        for title, frame in sections.items():
            if frame.height:
                print_frame(frame, form, title)
