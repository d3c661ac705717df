"""What the footprint of a food or a diet rests on, in one line."""

from pathlib import Path

from tradewind.food.table import IngredientTable
from tradewind.tables.food import INGREDIENT_SOURCES

from ...store import open_snapshot
from ..provenance import source_line
from .diets import EstimatedPantry, StoredPantry
from .table import open_table


def food_sources(table: IngredientTable, ingredients: Path | None, store: Path | None) -> str:
    """`table` is what `open_table` gave for the other two."""
    whose = "the store's" if store else "the example's"
    facts = {
        "Ingredient table": ingredients.resolve().name if ingredients else whose,
        "Databases": ", ".join(table.frames[INGREDIENT_SOURCES]["database"].unique().sort()),
        "Methods": ", ".join(sorted(filter(None, set(table.methods.values())))),
    }
    parts = [f"{label}: {text}" for label, text in facts.items() if text]
    of_store = _of_store(store) if store else ""
    return _joined(*parts, table.note if table.note and table.note not in of_store else "", of_store)


def diet_sources(factors: Path | None, pantry: StoredPantry | EstimatedPantry | None) -> str:
    """A diet of food groups alone has no `pantry`."""
    groups = "Food groups: ADEME FoodGES factors and ANSES INCA 3 intakes"
    groups += f", or those of {factors.name} where it gives them" if factors else ""
    if pantry is None:
        return groups
    if isinstance(pantry, StoredPantry):
        return _joined(groups, "Products: the store's estimates", _of_store(pantry.store))
    table = open_table(pantry.ingredients, pantry.store, pantry.method)
    return _joined(
        groups, f"Products: {pantry.products.name}", food_sources(table, pantry.ingredients, pantry.store)
    )


def _of_store(store: Path) -> str:
    with open_snapshot(store) as snapshot:
        return source_line(snapshot, None)


def _joined(*parts: str) -> str:
    return ". ".join(part.removesuffix(".") for part in parts if part)
