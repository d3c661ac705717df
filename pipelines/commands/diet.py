"""`tradewind diet`"""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from tradewind.errors import TradewindError

from .options import (
    DEFAULT_STORE,
    CountryOption,
    FoodStoreOption,
    Format,
    FormatOption,
    IngredientsOption,
    MethodOption,
    food_store,
)
from .output import print_frame, print_json, readable, with_sources

app = typer.Typer()


@app.command(rich_help_panel="Ask")
def diet(
    servings: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="GROUP=SERVINGS...",
            help="Servings a week, from 0 to 14. Without any: the national average.",
            show_default=False,
        ),
    ] = None,
    file: Annotated[
        Path | None, typer.Option(help="A table of `group` and `servings`, or of `code` and `grams` a week.")
    ] = None,
    factors: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Replaces the groups' factors.")
    ] = None,
    products: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Estimate the file's codes from these, not from the store."),
    ] = None,
    ingredients: IngredientsOption = None,
    country: CountryOption = None,
    method: MethodOption = None,
    store: FoodStoreOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """The yearly climate footprint of a weekly diet, beside the French average."""
    from ...resources.analysis.food.diets import EstimatedPantry, StoredPantry, weekly_footprint
    from ...resources.analysis.food.sources import diet_sources

    pantry = StoredPantry(store or DEFAULT_STORE)
    if products:
        pantry = EstimatedPantry(
            products, ingredients, food_store(store, ingredients, country), method, country
        )
    result = weekly_footprint([_pair(given) for given in servings or []], file, factors, pantry)
    for warning in result["warnings"]:
        print(readable(warning), file=sys.stderr)
    if form is Format.JSON:
        print_json(result)
    else:
        has_products = result["average_of_same_groups"] is None
        sources = diet_sources(factors, pantry if has_products else None)
        _print_rows(result, form, "Your diet" if servings or file else "The national average", sources)


def _pair(assignment: str) -> tuple[str, float | str]:
    group, equals, count = assignment.partition("=")
    if not equals:
        raise TradewindError(f"{assignment}: expected GROUP=SERVINGS, as in meatRed=2.")
    try:
        return group, float(count.replace(",", "."))
    except ValueError:
        return group, count


def _print_rows(result: dict[str, Any], form: Format, title: str, sources: str) -> None:
    import polars as pl

    totals = [{"item": "total", "emission": result["emission"], "waste": result["waste"]}]
    # A part of a diet is held against the same part of the average, or against nothing.
    is_whole, average = not result["missing_groups"], result["average_of_same_groups"]
    if is_whole or form is Format.CSV:
        totals.append({"item": "national average", **result["national_average"]})
    if is_whole:
        average = result["national_average"]
    elif average:
        totals.append({"item": "national average of these groups", **average})
    rows = pl.DataFrame(result["items"] + totals)
    if form is Format.CSV:
        rows = rows.with_columns(category=pl.lit("climate change"), unit=pl.lit(result["unit"]))
        rows = with_sources(rows, sources)
    print_frame(rows, form, f"{title}, in {result['unit']}; waste is packaging")
    if form is Format.TABLE and average and average["emission"]:
        whose = "the French adult average" + " for the same groups" * (not is_whole)
        print(f"\nIts food emits {result['emission'] / average['emission']:.0%} of {whose}.")
