"""`tradewind food`"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from tradewind.errors import TradewindError

from .options import (
    CountryOption,
    FoodStoreOption,
    Format,
    FormatOption,
    IngredientsOption,
    MethodOption,
    food_store,
)
from .output import print_frame, readable, showing_progress, with_sources

if TYPE_CHECKING:
    import polars as pl

app = typer.Typer()
Results = Iterator[dict[str, Any]]


@app.command(rich_help_panel="Ask")
def food(
    products: Annotated[
        Path | None,
        typer.Argument(
            help="Products: a CSV file, a workbook, or Open Food Facts' JSON, JSON Lines or Parquet."
        ),
    ] = None,
    label: Annotated[
        str | None, typer.Option(metavar="TEXT", help="A list of ingredients as printed, in place of a file.")
    ] = None,
    nutrition: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=GRAMS", help='Of --label, per 100 g, as in "fat=31 sugars=56".'),
    ] = None,
    language: Annotated[
        Literal["en", "fr", "de", "es", "it"] | None,
        typer.Option("--lang", help="Of --label; by default told from its words."),
    ] = None,
    ingredients: IngredientsOption = None,
    impact: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Category; repeat for several. By default all; in a table of many products, the first.",
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the recipes drawn.")] = 0,
    country: CountryOption = None,
    method: MethodOption = None,
    quantity: Annotated[float, typer.Option(help="Grams of product.")] = 100,
    constraints: Annotated[
        Literal["soft", "hard"], typer.Option(help="Nutrition weighs recipes, or rules them out as in PEFAP.")
    ] = "soft",
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="Another parameter, such as use_defined_prct=false."
        ),
    ] = None,
    code: Annotated[str | None, typer.Option(help="Only the product with this barcode.")] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write one product's HTML page.")
    ] = None,
    store: FoodStoreOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Estimate the farm-stage footprint of food products from their labels."""
    from itertools import islice

    import polars as pl

    from tradewind.food.estimate import asked_categories
    from tradewind.food.nutrition_table import typed_nutrition
    from tradewind.food.options import Options
    from tradewind.food.origins import country_code
    from tradewind.food.result import SCOPE

    from ...resources.analysis.food.batch import chosen_products, estimate_each
    from ...resources.analysis.food.sources import food_sources
    from ...resources.analysis.food.table import open_table
    from ...resources.files.targets import check_target

    given = {"seed": seed, "quantity": quantity, "constraints": constraints} | _parsed(parameters or [])
    options, sold_in = Options.of(**given), country_code(country) if country else None
    if (products is None) == (label is None):
        raise TradewindError('Give either a file of products, or --label "sugar, palm oil, hazelnuts 13%".')
    if products and (nutrition or language):
        raise TradewindError("--nutrition and --lang go with --label; a file has its own.")
    if products:
        chosen, several = chosen_products(products, code)
    else:
        nutriments = typed_nutrition(" ".join(nutrition or ()))
        chosen, several = (
            [{"code": code, "ingredients_text": label, "lang": language, "nutriments": nutriments}],
            False,
        )
    if report:
        check_target(report, ".html")
        if several:
            raise TradewindError("--report draws one product; choose it with --code.")
        options = options.model_copy(update={"distributions_as_result": True})
    store = food_store(store, ingredients, country)
    table = open_table(ingredients, store, method)
    asked = asked_categories(impact, table)
    if form is Format.TABLE and not impact and several:
        asked = dict(islice(asked.items(), 1))
    print(" ".join(filter(None, [table.note and readable(table.note), SCOPE])), file=sys.stderr)

    results = estimate_each(chosen, asked, table, options, sold_in, form is Format.JSON or not several)
    if table.origins_note and table.origins_note != table.note:
        results = _noting_origins(results, table.origins_note)
    if label is not None:
        results = iter([_usable(next(results))])
    if report:
        results = _with_page(next(results), report)
    if form is Format.JSON:
        _print_objects(results)
    elif form is Format.TABLE and not several:
        _print_one(next(results))
    else:
        with showing_progress():
            rows = _rows(results)
        per = f"{options.quantity:g} g"
        if form is Format.TABLE:
            print_frame(rows.drop("warnings"), form, f"Per {per}; --code shows one product in full")
        else:
            rows = rows.with_columns(per=pl.lit(per))
            print_frame(with_sources(rows, food_sources(table, ingredients, store)), form)


def _parsed(assignments: list[str]) -> dict[str, Any]:
    parameters = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise TradewindError(f"--set {assignment}: expected NAME=VALUE.")
        try:
            parameters[name.strip()] = json.loads(text)
        except ValueError:
            parameters[name.strip()] = text
    return parameters


def _usable(result: dict[str, Any]) -> dict[str, Any]:
    if "error" in result:
        raise TradewindError(result["error"])
    return result


def _noting_origins(results: Results, note: str) -> Results:
    is_said = False
    for result in results:
        if result.get("origins") and not is_said:
            print(f"Of the origins: {readable(note)}", file=sys.stderr)
            is_said = True
        yield result


def _with_page(result: dict[str, Any], file: Path) -> Results:
    from tradewind.report.food import food_page

    from ...resources.files.targets import write_text

    write_text(file, food_page(_usable(result)))
    print(f"Wrote {file}", file=sys.stderr)
    yield {key: value for key, value in result.items() if "distribution" not in key and key != "recipes"}


def _print_objects(results: Results) -> None:
    """One at a time, since a dump's results do not fit in memory."""
    print("[", end="")
    for number, result in enumerate(results):
        print(",\n" if number else "\n", json.dumps(result), sep="", end="", flush=True)
    print("\n]")


def _rows(results: Results) -> "pl.DataFrame":
    from tradewind.food.rows import overview

    rows, failed, products = overview(results)
    if failed:
        print(f"{failed:,} of {products:,} products could not be estimated.", file=sys.stderr)
    return rows


def _print_one(result: dict[str, Any]) -> None:
    from tradewind.report.food import frames_of, title_of

    if "error" in result:
        print_frame(_rows(iter([result])).select("code", "product_name", "error"), Format.TABLE)
        return
    what = f"{readable(title_of(result))}, {result['product_quantity']:g} g"
    print(f"{what}. Reliability {result['reliability']} (1 is best, 4 worst).")
    for title, frame in frames_of(result).items():
        print_frame(frame, Format.TABLE, title)
    for warning in result["warnings"]:
        print(f"Warning: {readable(warning)}", file=sys.stderr)
