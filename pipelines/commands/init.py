"""`tradewind init`"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command(rich_help_panel="Build")
def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write; it need not exist.")],
) -> None:
    """Write the example study and its data, to edit. No file is overwritten."""
    from ...resources.study.example_copy import copy_example

    study = shlex.quote(str(copy_example(directory)))
    typer.echo(f"Wrote the example study; its README.md describes the files. Next: tradewind run {study}")
