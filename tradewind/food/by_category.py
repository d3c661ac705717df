"""What a product's categories say, where its list of ingredients says too little."""

from collections.abc import Iterator
from dataclasses import replace

from tradewind.food.ingredient import Ingredient
from tradewind.food.label import Label, Node, leaves
from tradewind.food.names import is_additive
from tradewind.food.nutrition_checks import UNRELIABLE
from tradewind.food.spelling import Reading
from tradewind.food.stand_ins import StandIns
from tradewind.food.table import IngredientTable

CATEGORY_PREFIX = "category:"
_NARROWEST, _DOUBT = 3, 0.5


def take_category(label: Label, table: IngredientTable, stand_ins: StandIns, cause: str) -> bool:
    """Makes the category the label's one ingredient, if the table has a figure for it."""
    found = next(((name, food) for name, food in _foods(label, table, stand_ins) if food), None)
    if found is None:
        return False
    name, food = found
    entry = next((source["entry"] for source in food.sources["environmental_impact"]), name)
    label.ingredients = [Node(CATEGORY_PREFIX + name, food=replace(food, doubt=_DOUBT))]
    label.nutrition, label.ignored, label.is_category = {}, [], True
    label.warn(f"{cause} This is the figure of its category, {entry}, and not of its label.", UNRELIABLE)
    return True


def missing_food(label: Label, table: IngredientTable) -> str | None:
    """What the product is made of and its list seems to lack, as "meals with beef" names beef."""
    listed = {
        word for leaf in leaves(label.ingredients) if leaf.id in table for word in leaf.id[3:].split("-")
    }
    for language, text in _narrowest(label):
        reading = _read(text.rpartition("-with-")[2], language, table)
        if reading and listed.isdisjoint(reading.ingredient[3:].split("-")):
            return reading.ingredient
    return None


def _foods(
    label: Label, table: IngredientTable, stand_ins: StandIns
) -> Iterator[tuple[str, Ingredient | None]]:
    """The best first: Agribalyse's food by its code, then the ingredient or the food of a category's name."""
    yield from ((code, table.whole_food(code)) for code in label.agribalyse_codes)
    for language, text in _narrowest(label):
        if (reading := _read(text, language, table)) and not reading.is_guess:
            name, state = reading.ingredient, reading.state
            yield name, stand_ins.in_state(name, state) if state else table[name]
        elif code := table.food_named(text):
            yield code, table.whole_food(code)


def _narrowest(label: Label) -> Iterator[tuple[str, str]]:
    """Language and words of the last categories, since Open Food Facts lists the broadest first."""
    for tag in reversed(label.categories[-_NARROWEST:]):
        language, _, text = tag.rpartition(":")
        if not text.startswith("plant-based"):
            yield language or label.language or "en", text


def _read(text: str, language: str, table: IngredientTable) -> Reading | None:
    """Sodas are not baking soda."""
    reading = table.vocabulary.read(text, language)
    is_food = reading and table[reading.ingredient].has_impacts and not is_additive(reading.ingredient)
    return reading if is_food else None
