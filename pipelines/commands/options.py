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
    Path | None,
    typer.Argument(help="The study file. Without one: that of the store's last run.", show_default=False),
]
StoreOption = Annotated[
    Path, typer.Option("--store", metavar="DIR", envvar="TRADEWIND_STORE", help="The store's folder.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
ScenarioOption = Annotated[str | None, typer.Option(metavar="NAME", help="Answer for this stored scenario.")]
AnalysedOption = Annotated[
    list[str] | None,
    typer.Option("--category", metavar="NAME", help="Repeat for several. By default climate change."),
]
SheetReportOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write an .html page or an .xlsx workbook.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a study key. Repeat for several."),
]
FoodStoreOption = Annotated[
    Path | None,
    typer.Option(
        "--store",
        metavar="DIR",
        envvar="TRADEWIND_STORE",
        help="The store that has the ingredients and origins.",
    ),
]
IngredientsOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="A table in PEFAP's format, or a folder with Agribalyse, Ciqual and the taxonomy. "
        "By default the store's table, or without a store, the example's invented one.",
    ),
]
CountryOption = Annotated[
    str | None, typer.Option(help="Country of sale. By default the product's, if it has one.")
]
MethodOption = Annotated[
    str | None, typer.Option(help="Impact method of --ingredients, to match the store's.")
]


def food_store(store: Path | None, ingredients: Path | None, country: str | None) -> Path | None:
    """Food needs no store, so the default one is used only if it is there and has something to add."""
    is_wanted = country or not ingredients
    return store or (DEFAULT_STORE if is_wanted and DEFAULT_STORE.is_dir() else None)
