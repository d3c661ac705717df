"""`tradewind init`"""

import shlex
from pathlib import Path
from typing import Annotated, Literal

import typer

app = typer.Typer()


@app.command(rich_help_panel="Build")
def init(
    directory: Annotated[
        Path, typer.Argument(metavar="DIR", help="Where to write; it need not exist.")
    ] = Path(),
    example: Annotated[
        Literal["built-in", "uslci"],
        typer.Option(help="The built-in one, with its invented data, or the real US LCI, to be fetched."),
    ] = "built-in",
) -> None:
    """Write an example study, to run and to edit. No file is overwritten."""
    from ...resources.study.example_copy import copy_example

    study = shlex.quote(str(copy_example(directory, example)))
    if example == "built-in":
        typer.echo(f"Wrote the example study; its README.md describes the files. Next: tradewind run {study}")
    else:
        typer.echo(
            "Wrote the US LCI study. Its README.md describes the files, and two optional ones that cannot be "
            "fetched: World Mining Data and the blue water of crops.\n"
            f"Next: tradewind fetch --study {study} && tradewind run {study}"
        )
