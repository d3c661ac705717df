"""`tradewind status`"""

import sys

import typer

from .options import DEFAULT_STORE, Format, FormatOption, SetOption, StoreOption, StudyArgument
from .output import print_frame

app = typer.Typer()


@app.command(rich_help_panel="Build")
def status(
    study: StudyArgument = None,
    overrides: SetOption = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """Show which assets are fresh, stale or missing, and why. Without STUDY: that of the last run."""
    from ...assets.runtime.status import status_table
    from ...resources.study.workspace import Workspace

    workspace = Workspace.resumed(study, store, overrides or ())
    table = status_table(workspace.study(), workspace.store().root)
    print(" ".join([f"Study: {workspace.study_file}", *workspace.overrides]), file=sys.stderr)
    print_frame(table, form)
