"""From a label as printed to one that can be sampled. Every change that can matter leaves a warning."""

from functools import lru_cache

from tradewind.errors import NoCharacterizedIngredientsError, NoKnownIngredientsError, ProductError
from tradewind.food.by_category import missing_food, take_category
from tradewind.food.concentration import SOLIDS, check_solids, check_water, read_weights
from tradewind.food.label import Label, Node, forget_percentages, leaves, walk
from tradewind.food.matching import is_known, match_names, read_brackets
from tradewind.food.names import is_additive, words
from tradewind.food.nutrition_checks import UNRELIABLE, check_nutrition, check_processing
from tradewind.food.options import Options
from tradewind.food.percentages import check_nested_percentages, check_top_percentages
from tradewind.food.stand_ins import LEAVES, StandIns
from tradewind.food.table import WATER, IngredientTable

_POORLY_COVERED, _SWEET, _LEADING, _MAIN = 0.25, 15.0, 6, 3
_MEATLESS = words(r"plant-based-foods beverages sweet-snacks confectioneries desserts dairies breakfasts")
_IN_A_DRINK = words(r"sugar syrup honey sweetener juice e330 e300 acid milk")
_stand_ins = lru_cache(maxsize=8)(StandIns)


def check_label(label: Label, table: IngredientTable, options: Options) -> None:
    """Gives every leaf its `food`. A label that says too little gives way to the product's category."""
    try:
        _check_ingredients(label, table, options)
    except ProductError as error:
        if not take_category(label, table, _stand_ins(table), str(error)):
            raise
        return
    if options.use_defined_prct:
        read_weights(label, table)
    check_nested_percentages(label)
    check_nutrition(label, table, options.use_nutritional_info)
    if "maximum_evaporation" not in options.model_fields_set or options.maximum_evaporation >= 0.4:
        check_solids(label, _stand_ins(table))
    check_water(label, _stand_ins(table))
    solids = ("fat",) if "en:butters" in label.categories else SOLIDS
    printed = {name: label.nutrition[name] for name in solids if name in label.nutrition}
    check_processing(label, options.use_nutritional_info)
    label.solids = printed if label.maximum_evaporation else {}
    if not label.nutrition and options.use_nutritional_info:
        text = "The product has no usable nutrition data, so the estimate rests on order alone."
        label.warn(text, UNRELIABLE)
    _warn_of_gaps(label, table)
    check_top_percentages(label)


def _check_ingredients(label: Label, table: IngredientTable, options: Options) -> None:
    if not options.use_defined_prct:
        forget_percentages(label.ingredients)
    match_names(label, table)
    if not label.ingredients:
        raise ProductError("The product has no list of ingredients.")
    read_brackets(label, table)
    if not any(is_known(node, table) for node in walk(label.ingredients)):
        raise NoKnownIngredientsError("None of the product's ingredients is in the ingredient table.")
    _drop_empty_children(label.ingredients, label, table)
    traces = _unknown_traces(label.ingredients, table)
    if options.ignore_unknown_ingredients and traces:
        label.ignored = [node.id for node in traces]
        for siblings in [label.ingredients, *(node.children for node in walk(label.ingredients))]:
            siblings[:] = [node for node in siblings if node not in traces]
        label.warn(f"{len(traces)} unknown ingredients were ignored, since they can only be traces.")
    _give_foods(label, table, set(traces))
    _require_impacts(label)


def _unknown_traces(nodes: list[Node], table: IngredientTable, is_trace: bool = False) -> list[Node]:
    """Unknown entries that follow an additive, are part of one, or are said to be under 2%."""
    traces = []
    last_declared = max((at for at, node in enumerate(nodes) if (node.percent or 0) > 2), default=0)
    for at, node in enumerate(nodes):
        is_trace = is_trace or node.is_small or (at > last_declared and is_additive(node.id))
        if node.children:
            traces += _unknown_traces(node.children, table, is_trace or is_additive(node.id))
        elif is_trace and not node.percent and not is_known(node, table):
            traces.append(node)
    return traces


def _drop_empty_children(nodes: list[Node], label: Label, table: IngredientTable) -> None:
    for node in nodes:
        _drop_empty_children(node.children, label, table)
        telling = (
            c.children or c.percent or table[c.id].has_impacts or table[c.id].has_nutrition
            for c in node.children
        )
        if node.children and not any(telling):
            if not is_additive(node.id):
                label.warn(f"Nothing is known of the parts of {node.id}, so it counts as one ingredient.")
            node.children = []


def _give_foods(label: Label, table: IngredientTable, traces: set[Node]) -> None:
    stand_ins, found, assumed = _stand_ins(table), leaves(label.ingredients), []
    is_meatless = label.nutrition.get("sugars", 0) > _SWEET or any(map(_MEATLESS.search, label.categories))
    for leaf in found:
        leaf.food = table[leaf.id]
        if leaf.food.has_impacts:
            if state := (LEAVES if _is_dry_tea(leaf, found) else leaf.state):
                leaf.food = stand_ins.in_state(leaf.id, state)
        elif leaf in traces or is_additive(leaf.id):
            continue
        elif leaf.id not in table or stand_ins.has_every_kind:
            # Only what leads the list can be told to be meat by the nutrition table.
            may_be_meat = not is_meatless and leaf in found[:_LEADING]
            hint = None if assumed or leaf not in found[:_MAIN] else missing_food(label, table)
            leaf.food = stand_ins.like(leaf.id if leaf.id in table else "", may_be_meat, hint)
            assumed += [leaf.id] * leaf.food.has_impacts
    if assumed:
        names = ", ".join(dict.fromkeys(assumed))
        label.warn(
            f"These have no impacts in the table, and were priced as foods that fit the label: {names}."
        )


def _is_dry_tea(leaf: Node, found: list[Node]) -> bool:
    """Agribalyse has tea only as a drink, which it is where it leads a sweetened list without water."""
    if not leaf.id.endswith(("-tea", ":tea")):
        return False
    return leaf is not found[0] or not any(_IN_A_DRINK.search(other.id) for other in found[1:])


def _require_impacts(label: Label) -> None:
    found = leaves(label.ingredients)
    priced = {leaf.id for leaf in found if leaf.food.has_impacts}
    if not priced:
        raise NoCharacterizedIngredientsError("The table has impacts for none of the product's ingredients.")
    if priced == {WATER} and not all(leaf.id == WATER or is_additive(leaf.id) for leaf in found):
        raise NoKnownIngredientsError("Water is the only ingredient of the product that has impacts.")


def _warn_of_gaps(label: Label, table: IngredientTable) -> None:
    found = [table[leaf.id] for leaf in leaves(label.ingredients) if not is_additive(leaf.id)]
    gaps = {
        "nutrition": sum(not i.has_nutrition for i in found),
        "impact": sum(not i.has_impacts for i in found),
    }
    for kind, count in gaps.items():
        if count and count >= _POORLY_COVERED * len(found):
            label.warn(f"{count} of {len(found)} ingredients, additives aside, have no {kind} data.")
