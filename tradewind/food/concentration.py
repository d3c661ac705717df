"""Ingredients that lose or gain water: in pastes, powders, cheese and dried meat, or as boiled rice."""

from collections.abc import Sequence

import numpy as np

from tradewind.food.categories import slug
from tradewind.food.drying import DRY, WET
from tradewind.food.ingredient import Floats
from tradewind.food.label import Label, Node, leaves
from tradewind.food.names import COOKED, DRIED, POWDER, usual_ceiling, words
from tradewind.food.nutrients import NUTRIENTS, WATER_COLUMN
from tradewind.food.spelling import stem
from tradewind.food.stand_ins import StandIns
from tradewind.food.table import WATER, IngredientTable

SOLIDS = ("proteins", "carbohydrates", "fat")
MOST_LOSS = 0.99
_COLUMNS = [NUTRIENTS.index(name) for name in SOLIDS]
_BEYOND_COOKING, _BEYOND_DOUBT, _MARGIN, _MOST_GRAMS = 1.7, 1.1, 5.0, 3000.0
_OF_MILK = np.array([1.5, _MARGIN, _MARGIN])
"""Milk's protein varies so little that a smaller margin tells."""
_REDUCED = words(
    r"dried dry-sausages cured raw-hams jerky condensed evaporated concentrate[ds] tomato-pastes"
)
_CURED = 3.5
"""Grams of salt."""
_DRY_PRODUCT, _USUAL_FIRST = 60.0, 45.0
_SOAKS = words(
    r"rice$ pasta noodles? spaghetti penne macaroni tagliatelle semolina couscous bulgur quinoa barley$"
    r" wheat$ lentils? beans?$ whey$ coffee$"
)
_TELLING = np.array([0.0, 0.0, 45.0])
"""Less fat than this may come from a fatter cut or a richer cream."""


def read_weights(label: Label, table: IngredientTable) -> None:
    """ "160%", or "148 g of tomatoes per 100 g", is what was put in for 100 g of the product."""
    nodes = label.ingredients
    for grams, text in label.weighed:
        node = _named_by(text, label, table) or (nodes[0] if grams > 100 else None)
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


def check_solids(label: Label, stand_ins: StandIns) -> None:
    """Only a nutrient beyond every ordinary recipe shows concentration; allowing it always does harm."""
    first = leaves(label.ingredients)[0]
    is_fresh = _water_of(first) > WET and first.id != WATER
    if label.maximum_evaporation or not is_fresh or not any(name in label.nutrition for name in SOLIDS):
        return
    printed = np.array([label.nutrition.get(name, 0.0) for name in SOLIDS])
    is_likely = any(map(_REDUCED.search, label.categories)) or label.nutrition.get("salt", 0) > _CURED
    usual = (_BEYOND_DOUBT if is_likely else _BEYOND_COOKING) * _richest(label.ingredients)
    margins = _OF_MILK if first.id.endswith("milk") else _MARGIN
    beyond = printed > np.maximum(usual + margins, _TELLING)
    if not beyond.any():
        return
    cause = f"No recipe of these ingredients has {printed[beyond][0]:g} g of {SOLIDS[beyond.argmax()]}"
    top, *others = label.ingredients
    # The percentages of "potatoes 65%, oil 34%" are of the crisps, and not of what went into the fryer.
    if printed.sum() > _DRY_PRODUCT and (top is first and any((n.percent or 0) > _MARGIN for n in others)):
        dried = stand_ins.in_state(first.id, POWDER if printed.sum() > 100 - DRY else DRIED)
        if dried.has_impacts:
            first.food = dried
            label.warn(f"{cause}, so {first.id} was taken as dried.", reliability=2)
            return
    label.maximum_evaporation = MOST_LOSS
    label.warn(f"{cause}, so the product was taken as dried or concentrated.", reliability=2)


def check_water(label: Label, stand_ins: StandIns) -> None:
    """The rice of a ready meal is boiled, and the coffee of a drink brewed, whatever the label omits."""
    nodes = label.ingredients
    if len(nodes) < 2 or not all(name in label.nutrition for name in SOLIDS):
        return
    printed = sum(label.nutrition[name] for name in SOLIDS)
    for rank, node in enumerate(nodes, 1):
        if node.id == WATER and not any(later.percent for later in nodes):
            return  # what follows may have been cooked in it
        if node.children or not _SOAKS.search(node.id) or not node.food.nutrients[0, WATER_COLUMN] < DRY:
            continue
        # The first ingredient is at least its equal share; of a later one, only a percentage tells.
        is_first = rank == 1 and nodes[1].id != WATER
        share = node.percent or (max(100 / len(nodes), _USUAL_FIRST) if is_first else 0)
        is_too_dry = share / 100 * np.nansum(node.food.nutrients[0, _COLUMNS]) > printed
        if is_too_dry and (wet := stand_ins.in_state(node.id, COOKED)).has_impacts:
            node.food = wet
            cause = f"The nutrition table has too few solids for dry {node.id}"
            label.warn(f"{cause}, so it was taken as cooked or liquid.", reliability=2)


def _water_of(leaf: Node) -> float:
    """Ciqual gives no water for some foods, such as ham; it is then about what the solids leave."""
    contents = leaf.food.nutrients[0]
    return 100 - contents[_COLUMNS].sum() if np.isnan(contents[WATER_COLUMN]) else contents[WATER_COLUMN]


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


def _named_by(text: str, label: Label, table: IngredientTable) -> Node | None:
    language = label.language or table.vocabulary.language_of([text.split(" ")[-1]])
    reading = table.vocabulary.read(text, language)
    stems = set(map(stem, slug(reading.ingredient[3:] if reading else text).split("-")))
    same = (node for node in label.ingredients if stems <= set(map(stem, node.id[3:].split("-"))))
    return next(same, None)
