"""`tradewind run`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from .options import DEFAULT_STORE, Format, FormatOption, SetOption, StoreOption
from .output import showing_progress

app = typer.Typer()
_NEAREST_STUDY = Path("study.toml")


@app.command(rich_help_panel="Build")
def run(
    study: Annotated[
        Path | None,
        typer.Argument(
            help="The study file. Without one: the study.toml of this folder, else the built-in example.",
            show_default=False,
        ),
    ] = None,
    overrides: SetOption = None,
    select: Annotated[
        str | None,
        typer.Option(
            metavar="ASSETS",
            help="Run these even if fresh: keys separated by commas; `production+` adds all that follows.",
        ),
    ] = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """Build whatever is missing or stale."""
    if study is None and _NEAREST_STUDY.is_file():
        study = _NEAREST_STUDY
        print(f"Building {study.resolve()}", file=sys.stderr)
    with showing_progress():
        from .. import runner

        if not runner.run(study, store, overrides=overrides or (), select=select):
            print("Everything is up to date.", file=sys.stderr)
    from ...resources.study import load_study
    from ..summary import print_summary

    print_summary(load_study(study, overrides or ()), store, form)
