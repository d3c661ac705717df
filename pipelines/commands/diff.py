"""`tradewind diff`"""

from pathlib import Path
from typing import Annotated

import typer

from .options import Format, FormatOption
from .output import print_frame

app = typer.Typer()


@app.command(rich_help_panel="Ask")
def diff(
    before: Annotated[Path, typer.Argument(help="One store.")],
    after: Annotated[Path, typer.Argument(help="The store to compare with it.")],
    category: Annotated[str | None, typer.Option(help="Compare the scores of this category only.")] = None,
    top: Annotated[int, typer.Option(min=1, help="How many changes to list for each table.")] = 10,
    overview: Annotated[bool, typer.Option("--overview", help="Print only the counts by table.")] = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Compare two stores: what moved, and by how much."""
    from ...resources.analysis.diff import compare_stores

    found = compare_stores(before, after, top, category)
    if overview:
        print_frame(found.overview, form)
    elif form is not Format.TABLE:
        print_frame(found.movers, form)
    else:
        sections = {
            "Inputs that differ": found.inputs,
            "Rows": found.overview,
            "Largest changes": found.movers,
        }
        for title, frame in sections.items():
            if frame.height:
                print_frame(frame, form, title)
