"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

DEFAULT_STORE = Path("tradewind-store")
WORKSPACE_VARIABLE = "TRADEWIND_WORKSPACE"


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


StudyArgument = Annotated[
    Path | None, typer.Argument(help="The study file. Without one: the built-in example.", show_default=False)
]
StoreOption = Annotated[
    Path, typer.Option("--store", metavar="DIR", envvar="TRADEWIND_STORE", help="The store's folder.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a study key. Repeat for several."),
]
