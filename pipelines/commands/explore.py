"""`tradewind explore`"""

from typing import Annotated

import typer

from .options import DEFAULT_STORE, StoreOption

app = typer.Typer()


@app.command(rich_help_panel="Ask")
def explore(
    store: StoreOption = DEFAULT_STORE,
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="Port on 127.0.0.1. By default 8642, or a free one if that is taken."
        ),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Browse products, processes, models and scenarios in a web browser."""
    from ..explorer.server import serve

    serve(store, port, opens_browser=not no_browser)
