"""Products that take much more than their own weight of ingredients: pastes, powders, cheese, dried meat."""

from collections.abc import Sequence

import numpy as np

from tradewind.food.categories import slug
from tradewind.food.drying import WET
from tradewind.food.ingredient import Floats
from tradewind.food.label import Label, Node, leaves
from tradewind.food.names import usual_ceiling
from tradewind.food.nutrients import NUTRIENTS, WATER_COLUMN
from tradewind.food.spelling import stem
from tradewind.food.table import WATER, IngredientTable

SOLIDS = ("proteins", "carbohydrates", "fat")
MOST_LOSS = 0.99
_COLUMNS = [NUTRIENTS.index(name) for name in SOLIDS]
_BEYOND_COOKING, _MARGIN, _MOST_GRAMS = 1.7, 5.0, 3000.0
_TELLING = np.array([0.0, 0.0, 45.0])
"""Less fat than this may come from a fatter cut or a richer cream."""


def read_weights(label: Label, table: IngredientTable) -> None:
    """ "160%", or "148 g of tomatoes per 100 g", is what was put in for 100 g of the product."""
    nodes = label.ingredients
    for grams, words in label.weighed:
        node = _named_by(words, label, table) or (nodes[0] if grams > 100 else None)
        if node and not node.percent and grams:
            node.percent = grams
    first = nodes[0]
    if first.percent and 100.5 < first.percent <= _MOST_GRAMS:
        for node in nodes:
            if node.percent and node.percent <= first.percent and node is not first:
                node.grams, node.percent = node.percent, None
        first.grams, first.percent = first.percent, None
        label.maximum_evaporation = MOST_LOSS
        label.warn(f"{first.grams:g} g of {first.id} go into 100 g of the product, as the label says.")


def check_solids(label: Label) -> None:
    """Only a nutrient beyond every ordinary recipe shows concentration; allowing it always does harm."""
    first = leaves(label.ingredients)[0]
    is_fresh = first.food.nutrients[0, WATER_COLUMN] > WET and first.id != WATER
    if label.maximum_evaporation or not is_fresh or not any(name in label.nutrition for name in SOLIDS):
        return
    printed = np.array([label.nutrition.get(name, 0.0) for name in SOLIDS])
    if (
        beyond := printed > np.maximum(_BEYOND_COOKING * _richest(label.ingredients) + _MARGIN, _TELLING)
    ).any():
        label.maximum_evaporation = MOST_LOSS
        label.warn(
            f"No recipe of these ingredients has {printed[beyond][0]:g} g of {SOLIDS[beyond.argmax()]}, "
            "so the product was taken as dried or concentrated.",
            reliability=2,
        )


def _richest(nodes: Sequence[Node]) -> Floats:
    """The most of each nutrient that an ordered list can hold: that of its first few in equal parts."""
    major = [node for at, node in enumerate(nodes) if not at or not (node.is_small or usual_ceiling(node.id))]
    contents = np.array(
        [
            _richest(node.children) if node.children else np.fmin(node.food.nutrients[2, _COLUMNS], 100)
            for node in major
        ]
    )
    return (contents.cumsum(axis=0) / np.arange(1, len(major) + 1)[:, None]).max(axis=0)


def _named_by(words: str, label: Label, table: IngredientTable) -> Node | None:
    language = label.language or table.vocabulary.language_of([words.split(" ")[-1]])
    reading = table.vocabulary.read(words, language)
    stems = set(map(stem, slug(reading.ingredient[3:] if reading else words).split("-")))
    same = (node for node in label.ingredients if stems <= set(map(stem, node.id[3:].split("-"))))
    return next(same, None)
