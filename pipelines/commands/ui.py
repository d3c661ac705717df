"""`tradewind ui`"""

from typing import Annotated

import typer

from .options import DEFAULT_STORE, SetOption, StoreOption, StudyArgument

app = typer.Typer()


@app.command(rich_help_panel="Build")
def ui(
    study: StudyArgument = None,
    overrides: SetOption = None,
    store: StoreOption = DEFAULT_STORE,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port on 127.0.0.1.")] = 3000,
) -> None:
    """Open Dagster's UI, with schedules and sensors. Without STUDY: the store's own, else the example."""
    from ...resources.study.workspace import Workspace
    from ..server import serve

    raise typer.Exit(serve(Workspace.resumed(study, store, overrides or ()), port))
