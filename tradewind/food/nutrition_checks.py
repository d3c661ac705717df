"""Which of a label's nutrients say something about its recipe."""

from collections.abc import Iterable
from math import isnan

from tradewind.food.label import Label, leaves, walk
from tradewind.food.nutrients import MAIN, NUTRIENTS, ON_LABELS
from tradewind.food.table import IngredientTable

UNRELIABLE = 4
_FERMENTS = {
    "en:selected-ferments", "en:selected-lactic-ferments", "en:lactic-ferments", "en:ferment",
    "en:lactobacillus-casei", "en:bifidus", "en:fermented-milk-products", "en:lactic-and-aging-ferments",
    "en:bacillus-coagulans", "en:lactobacillus", "en:skyr-cultures", "en:sourdough-starter",
    "en:streptococcus-thermophilus", "en:vegan-lactic-ferments", "en:natural-yeast", "en:yeast",
    "en:selenium-enriched-yeast", "en:baker-s-yeast", "en:fresh-yeast", "en:yeast-extract-powder",
    "en:yeast-extract", "en:brewer-s-yeast", "en:torula-yeast", "en:autolyzed-yeast-extract",
    "en:yeast-powder", "en:nutritional-yeast", "fr:ferments-de-maturation", "de:trockenhefe",
    "fr:ferments-lactiques-dont-lactobacillus-casei", "es:bifidobacterias-y-otros-fermentos-lacticos",
}  # fmt: skip
_WATER_LOSS = {"en:cheeses": 0.9, "en:butters": 0.99}
_UNHEATED = {"en:beverages", "en:yogurts", "en:fermented-milk-products", "en:milks", "en:milk-substitutes"}
_LACTOSE = 6.0  # g in 100 g, which concentrated milk would pass
_BREWED = {"18003", "11015"}  # coffee and pepper, whose labels describe the drink or a pinch
_DOUBTS = ("over-105", "over-1000", "very-high-for-category", "very-low-for-category")
_DISCARDED_BY_TAG = {
    "en:no-nutrition-data": ON_LABELS,
    "en:nutrition-all-values-zero": ON_LABELS,
    "en:nutrition-value-total-over-105": ON_LABELS,
    "en:nutrition-value-total-over-1000": ON_LABELS,
    "en:missing-nutrition-data-prepared-with-category-dried-products-to-be-rehydrated": ON_LABELS,
    "en:nutrition-data-prepared-without-category-dried-products-to-be-rehydrated": ON_LABELS,
    "en:nutrition-saturated-fat-greater-than-fat": ("fat", "saturated-fat"),
    "en:nutrition-sugars-plus-starch-greater-than-carbohydrates": ("carbohydrates", "sugars"),
} | {f"en:nutrition-value-{doubt}-{nutrient}": (nutrient,) for doubt in _DOUBTS for nutrient in ON_LABELS}


def check_processing(label: Label, use_nutrition: bool) -> None:
    """Fermenting, draining and churning take away more than water."""
    if not use_nutrition:
        return
    agents = sorted({node.id for node in walk(label.ingredients)} & _FERMENTS)
    is_milk = any(word in label.ingredients[0].id for word in ("milk", "cream"))
    if label.maximum_evaporation and is_milk and label.nutrition.get("carbohydrates", 100) < _LACTOSE:
        label.is_drained = True
        if label.nutrition.get("proteins", 0) > _LACTOSE:
            label.maximum_evaporation = _WATER_LOSS["en:cheeses"]
        _discard(label, ("carbohydrates", "sugars"), "The product has lost its whey, like a cheese")
    label.is_unheated = not label.maximum_evaporation and (
        not _UNHEATED.isdisjoint(label.categories) or ("milk" in label.ingredients[0].id and bool(agents))
    )
    if "en:fermented-foods" in label.categories:
        _discard(label, ("carbohydrates", "sugars"), "The product is a fermented food")
    if agents:
        _discard(label, ("carbohydrates", "sugars"), f"The product has a fermentation agent, {agents[0]}")
    if losses := [(loss, category) for category, loss in _WATER_LOSS.items() if category in label.categories]:
        label.maximum_evaporation, category = max(losses)
        label.is_drained = True
        label.warn(f"The product is in {category}, so maximum_evaporation is {label.maximum_evaporation}.")
    if "en:butters" in label.categories:
        _discard(label, ("proteins", "carbohydrates", "sugars", "fiber", "salt"), "Butter leaves buttermilk")


def check_nutrition(label: Label, table: IngredientTable, use_nutrition: bool) -> None:
    if not use_nutrition:
        label.nutrition = {}
        label.warn("The nutrition table was not used, as asked.", UNRELIABLE)
        return
    total = sum(label.nutrition.get(nutrient, 0.0) for nutrient in MAIN)
    if total > 100:
        label.warn(f"The label's nutrients add up to {total:.4g} g, which is more than 100 g.")
    elif label.nutrition and total < 1:
        label.warn("The label's nutrients add up to less than 1 g.")
    if impossible := [nutrient for nutrient, grams in label.nutrition.items() if grams > 100]:
        _discard(label, impossible, "A nutrient cannot be above 100 g per 100 g", reliability=3)
    if total > 105:
        _discard(label, ON_LABELS, "The nutrition table cannot be per 100 g")
    for tag in label.quality_tags:
        if tag in _DISCARDED_BY_TAG:
            _discard(label, _DISCARDED_BY_TAG[tag], f"The product is tagged {tag}")

    first, *others = leaves(label.ingredients)
    if not others and total <= 10 and _BREWED.intersection(label.agribalyse_codes):
        own = dict(zip(NUTRIENTS, table[first.id].nutrients[0].tolist(), strict=True))
        label.nutrition = {nutrient: own[nutrient] for nutrient in MAIN if not isnan(own[nutrient])}
        label.warn("For coffee or pepper, the ingredient's own nutrients replace the label's.", UNRELIABLE)


def _discard(label: Label, nutrients: Iterable[str], why: str, reliability: int = 1) -> None:
    if not (nutrients := [name for name in nutrients if name in label.nutrition]):
        return
    label.nutrition = {name: grams for name, grams in label.nutrition.items() if name not in nutrients}
    label.warn(f"{why}; not used: {', '.join(nutrients)}.", reliability)
