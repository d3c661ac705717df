"""`tradewind search`"""

import sys
from typing import Annotated

import typer

from .options import DEFAULT_STORE, Format, FormatOption, StoreOption
from .output import print_frame

app = typer.Typer()
_TABLE_ROWS = 30


@app.command(rich_help_panel="Ask")
def search(
    text: Annotated[list[str], typer.Argument(help="Words of the name or product, a location, or an id.")],
    location: Annotated[str | None, typer.Option(help="Only this place.")] = None,
    kind: Annotated[str | None, typer.Option(help="Only this kind, such as consumption_market.")] = None,
    top: Annotated[
        int | None, typer.Option(min=1, help="Rows to print; by default 30 in a table, else all.")
    ] = None,
    scenario: Annotated[str | None, typer.Option(help="Also find what this scenario adds.")] = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """Find processes."""
    from ...resources.analysis.reader import reading

    with reading(store, scenario) as reader:
        found = reader.finder.search(" ".join(text), location, kind)
    shown = found.slice(0, top or (_TABLE_ROWS if form is Format.TABLE else None))
    print_frame(shown, form)
    for reason in reader.finder.why_unscored(shown):
        print(reason, file=sys.stderr)
    if found.is_empty():
        print("No process fits every word. Try fewer or shorter words.", file=sys.stderr)
    elif shown.height < found.height:
        print(f"Showing {shown.height:,} of {found.height:,}; --top shows more.", file=sys.stderr)
