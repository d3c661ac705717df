"""`tradewind sql`"""

from typing import Annotated

import typer

from .options import DEFAULT_STORE, Format, FormatOption, StoreOption
from .output import print_frame

app = typer.Typer()


@app.command(rich_help_panel="Ask")
def sql(
    query: Annotated[str, typer.Argument(help="DuckDB SQL. `SHOW TABLES` lists the tables.")],
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
    unfinished: Annotated[
        bool, typer.Option("--unfinished", help="Read each asset's newest output, even if others are stale.")
    ] = False,
) -> None:
    """Query the store."""
    from ...resources.store import open_snapshot

    with open_snapshot(store, unfinished=unfinished) as snapshot:
        print_frame(snapshot.sql(query), form)
