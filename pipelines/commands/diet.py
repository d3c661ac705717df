"""`tradewind diet`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tradewind.errors import InputError, TradewindError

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
from .output import print_frame, print_json, readable

if TYPE_CHECKING:
    from tradewind.food.diet import Serving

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
    from tradewind.food.diet import average_items, footprint, group_items

    from ...resources.sources.food.diets import read_diet, read_groups

    notes: set[str] = set()

    def pantry(code: str, grams: float) -> "Serving":
        if products:
            found, note = _estimated(
                code, grams, products, ingredients, food_store(store, ingredients, country), method, country
            )
        else:
            found, note = _stored(code, grams, store or DEFAULT_STORE)
        notes.update([note] if note else [])
        return found

    groups = read_groups(factors)
    items = group_items(map(_pair, servings or []), groups) + (
        read_diet(file, groups, pantry) if file else []
    )
    if len({item.item for item in items}) < len(items):
        raise TradewindError(f"A group is given both on the command line and in {file}.")
    result = footprint(items if servings or file else average_items(groups), groups)
    result["warnings"] += sorted(notes)
    for warning in result["warnings"]:
        print(readable(warning), file=sys.stderr)
    if form is Format.JSON:
        print_json(result)
    else:
        _print_rows(result, form, "Your diet" if servings or file else "The national average")


def _pair(assignment: str) -> tuple[str, float | str]:
    group, equals, count = assignment.partition("=")
    if not equals:
        raise TradewindError(f"{assignment}: expected GROUP=SERVINGS, as in meatRed=2.")
    try:
        return group, float(count.replace(",", "."))
    except ValueError:
        return group, count


def _stored(code: str, grams: float, store: Path) -> tuple["Serving", str | None]:
    from ...resources.analysis.food.diets import stored_serving
    from ...resources.analysis.provenance import setting
    from ...resources.store import open_snapshot

    with open_snapshot(store) as snapshot:
        return stored_serving(snapshot, code, grams), setting(snapshot, "note")


def _estimated(
    code: str,
    grams: float,
    products: Path,
    ingredients: Path | None,
    store: Path | None,
    method: str | None,
    country: str | None,
) -> tuple["Serving", str | None]:
    from tradewind.food.categories import CLIMATE
    from tradewind.food.diet import serving_of

    from ...resources.analysis.food.api import estimate_impacts
    from ...resources.analysis.food.batch import identity
    from ...resources.sources.food.products import read_products

    named = (
        p
        for p in read_products(products)
        if (own := identity(p)["code"]) and own.lstrip("0") == code.lstrip("0")
    )
    if (product := next(named, None)) is None:
        raise InputError(products, f"has no product with the code {code}")
    result = estimate_impacts(
        product, CLIMATE, ingredients=ingredients, store=store, country=country, method=method, seed=0
    )
    return serving_of(result, grams), result["note"]


def _print_rows(result: dict[str, Any], form: Format, title: str) -> None:
    import polars as pl

    totals = [{"item": "total", "emission": result["emission"], "waste": result["waste"]}]
    totals.append({"item": "national average", **result["national_average"]})
    print_frame(
        pl.DataFrame(result["items"] + totals), form, f"{title}, in {result['unit']}; waste is packaging"
    )
    if form is Format.TABLE and (ratio := result["ratio_to_average"]["emission"]) is not None:
        print(f"\nIts food emits {ratio:.0%} of the French adult average.")
