"""From a label as printed to one that can be sampled. Every change leaves a warning."""

from copy import deepcopy
from dataclasses import replace

from tradewind.errors import NoCharacterizedIngredientsError, NoKnownIngredientsError
from tradewind.food.label import Label, Node, forget_percentages, leaves, walk
from tradewind.food.nutrition_checks import check_nutrition, check_processing
from tradewind.food.percentages import check_nested_percentages, check_top_percentages
from tradewind.food.table import WATER, IngredientTable

# The EU's list, for tables that come without a taxonomy.
_ALLERGENS = {
    f"en:{name}"
    for name in (
        "celery", "crustacean", "egg", "fish", "gluten", "lupin", "milk", "mollusc", "mustard", "nut",
        "peanut", "sesame", "soya",
    )
}  # fmt: skip
_POORLY_COVERED = 0.25


def check_label(
    label: Label, table: IngredientTable, *, ignore_unknown: bool, use_percentages: bool, use_nutrition: bool
) -> None:
    if not use_percentages:
        forget_percentages(label.ingredients)
    _match_names(label, table)
    _drop_allergen_mentions(label, table)
    _drop_wordy_chains(label, table)
    check_processing(label, use_nutrition)
    if ignore_unknown:
        _drop_unknown(label, table)
    _drop_empty_children(label.ingredients, label, table)
    _require_impacts(label, table)
    check_nested_percentages(label)
    check_nutrition(label, table, use_nutrition)
    _warn_of_gaps(label, table)
    check_top_percentages(label)


def _is_known(node: Node, table: IngredientTable) -> bool:
    return node.in_taxonomy or node.id in table


def _match_names(label: Label, table: IngredientTable) -> None:
    for node in walk(label.ingredients):
        if not _is_known(node, table) and (meant := table.by_name(node.id)):
            label.matched[node.id] = meant
            node.id = meant
    if label.matched:
        pairs = ", ".join(f"{written} as {meant}" for written, meant in label.matched.items())
        label.warn(f"Ids outside the taxonomy were read by their names: {pairs}.", reliability=2)


def _drop_allergen_mentions(label: Label, table: IngredientTable) -> None:
    for node in walk(label.ingredients if label.lists_allergens else []):
        only = node.children[0] if len(node.children) == 1 else None
        if only and not only.percent and (only.id in _ALLERGENS or table[only.id].allergen):
            node.children = []
            label.warn(f"{only.id} under {node.id} was taken as an allergen mention, not as a component.")


def _drop_wordy_chains(label: Label, table: IngredientTable) -> None:
    """In `a (b (c))`, the brackets explain `a`; they are not its recipe."""
    for node in walk(label.ingredients):
        if len(node.children) == 1 and _is_known(only := node.children[0], table) and len(only.children) == 1:
            node.children = []
            label.warn(f"The nested brackets under {node.id} were taken as a description, and left out.")


def _drop_unknown(label: Label, table: IngredientTable) -> None:
    ignored: list[str] = []

    def pruned(nodes: list[Node]) -> list[Node]:
        for node in nodes:
            node.children = pruned(node.children)
        unknown = [n for n in nodes if not (n.children or n.percent or _is_known(n, table))]
        ignored.extend(node.id for node in unknown)
        return [node for node in nodes if node not in unknown]

    kept = pruned(deepcopy(label.ingredients))
    if not kept:
        raise NoKnownIngredientsError("None of the product's ingredients is in the ingredient table.")
    if not ignored:
        return
    declares = any(node.percent for node in kept)
    if declares and _percentages_kept(label, kept) < _percentages_kept(label, label.ingredients):
        label.warn(f"{len(ignored)} unknown ingredients were kept, since the percentages need their mass.")
        return
    label.ingredients, label.ignored = kept, ignored
    label.warn(f"{len(ignored)} unknown ingredients were ignored.")


def _percentages_kept(label: Label, ingredients: list[Node]) -> int:
    trial = replace(label, ingredients=deepcopy(ingredients), warnings=[])
    check_top_percentages(trial)
    return sum(node.percent is not None for node in trial.ingredients)


def _drop_empty_children(nodes: list[Node], label: Label, table: IngredientTable) -> None:
    for node in nodes:
        _drop_empty_children(node.children, label, table)
        telling = (
            c.children or c.percent or table[c.id].has_impacts or table[c.id].has_nutrition
            for c in node.children
        )
        if node.children and not any(telling):
            label.warn(f"Nothing is known of the parts of {node.id}, so it counts as one ingredient.")
            node.children = []


def _require_impacts(label: Label, table: IngredientTable) -> None:
    priced = {leaf.id for leaf in leaves(label.ingredients) if table[leaf.id].has_impacts}
    if not priced:
        raise NoCharacterizedIngredientsError("The table has impacts for none of the product's ingredients.")
    if priced == {WATER}:
        raise NoKnownIngredientsError("Water is the only ingredient of the product that has impacts.")


def _warn_of_gaps(label: Label, table: IngredientTable) -> None:
    found = [table[leaf.id] for leaf in leaves(label.ingredients)]
    gaps = {
        "nutrition": sum(not i.has_nutrition for i in found),
        "impact": sum(not i.has_impacts for i in found),
    }
    for kind, count in gaps.items():
        if count >= _POORLY_COVERED * len(found):
            label.warn(f"{count} of {len(found)} ingredients have no {kind} data.")
