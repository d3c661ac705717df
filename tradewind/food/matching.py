"""The entries of a label as ingredients of the table: what their words name, and what their brackets mean."""

import re
from dataclasses import replace

import numpy as np

from tradewind import places
from tradewind.food.categories import slug
from tradewind.food.drying import WET
from tradewind.food.ingredient import Floats
from tradewind.food.label import Label, Node, leaves, walk
from tradewind.food.names import (
    BROTH,
    FLAVOURING,
    FUNCTIONS,
    JUICE,
    OIL,
    REHYDRATED,
    form_of,
    is_additive,
    state_of,
    usual_ceiling,
)
from tradewind.food.nutrients import MAIN, NUTRIENTS, WATER_COLUMN
from tradewind.food.spelling import Reading, only_qualifies
from tradewind.food.table import WATER, IngredientTable

_DENSER, _SAME_SOLIDS = 1.7, 0.35
_CARBOHYDRATES = NUTRIENTS.index("carbohydrates")
_AND = re.compile(r" (?:and/or|and|or|&|et/ou|et|ou|und|oder|y|e|o) ")
# The EU's list, for tables that come without a taxonomy.
_ALLERGENS = {
    f"en:{name}"
    for name in (
        "celery", "crustacean", "egg", "fish", "gluten", "lupin", "milk", "mollusc", "mustard", "nut",
        "peanut", "sesame", "soya",
    )
}  # fmt: skip


def is_known(node: Node, table: IngredientTable) -> bool:
    return node.in_taxonomy or node.id in table


def match_names(label: Label, table: IngredientTable) -> None:
    if all(node.id in table for node in walk(label.ingredients)):
        return
    language = label.language or table.vocabulary.language_of([node.id for node in walk(label.ingredients)])
    guessed: dict[str, str] = {}

    def matched(nodes: list[Node], parent: Node | None = None) -> list[Node]:
        found = []
        for node in nodes:
            node.children = matched(node.children, node)
            if node.id in table:
                found.append(node)
            elif (owner := found[-1] if found else parent) and _is_said_of(owner, node):
                owner.state = owner.state or state_of(slug(node.id))
                owner.percent = owner.percent or node.percent
            else:
                found += _named(node, language, table, label.matched, guessed)
        return found

    found = matched(label.ingredients)
    remarks = [n for n in found if n.is_afterword and not n.children and (n.is_guess or n.id not in table)]
    label.ingredients = [node for node in found if node not in remarks]
    if remarks:
        label.warn(
            f"{len(remarks)} phrases after the list's full stop name no ingredient, and were left out."
        )
    if guessed:
        pairs = ", ".join(f"{written} as {meant}" for written, meant in guessed.items())
        label.warn(f"Names outside the taxonomy were read by their words: {pairs}.", reliability=2)


def _is_said_of(owner: Node, node: Node) -> bool:
    """As in "bananas, dried" or "onions (dried)"."""
    is_own = node.children or node.is_afterword or (node.percent and owner.percent)
    return node.is_printed and not is_own and only_qualifies(node.id)


def _named(
    node: Node, language: str, table: IngredientTable, matched: dict[str, str], guessed: dict[str, str]
) -> list[Node]:
    """The node under its id; or several, if its words are "salt and pepper"."""
    written, text = node.id, node.id
    if re.match(r"[a-z]{2}:", written):
        language, text = written[:2], written[3:]
    reading = table.vocabulary.read(text, language)
    if reading is None or reading.is_guess:
        parts = _AND.split((text if node.is_printed else text.replace("-", " "))[:200].casefold())
        if 1 < len(parts) <= 4 and (readings := table.vocabulary.read_each(parts, language)):
            matched[written] = ", ".join(part.ingredient for part in readings)
            return _several(node, readings, table)
    if reading is None:
        node.id = f"{language}:{slug(text[:200])}" if node.is_printed else written
        return [node]
    node.id, node.state, node.is_guess = reading.ingredient, node.state or reading.state, reading.is_guess
    matched[written] = node.id
    if reading.is_guess and not node.children and not node.is_afterword:
        guessed[written] = node.id
    return [node]


def _several(node: Node, readings: list[Reading], table: IngredientTable) -> list[Node]:
    ids = [reading.ingredient for reading in readings]
    if OIL in map(form_of, ids):  # "sunflower and rapeseed oil"
        ids = [table.vocabulary.made_from(name, OIL) or name for name in ids]
    parts = [
        replace(node, id=name, state=reading.state, percent=None, children=[])
        for name, reading in zip(ids, readings, strict=True)
    ]
    if node.percent or node.children:
        return [replace(node, id=ids[0], children=node.children or parts)]
    return parts


def read_brackets(label: Label, table: IngredientTable) -> None:
    """Brackets may hold a recipe, but also an origin, an allergen, a purpose, or what an oil is of."""
    for node in walk(label.ingredients):
        if not node.children:
            continue
        _take_origin(node, table)
        _drop_allergen_mentions(node, label, table)
        _drop_description(node, label, table)
        _drop_remarks(node, table)
        _read_sources(node, label, table)
        _keep_concentrate(node, label, table)
        _keep_broth(node, label, table)
        if state := node.state or state_of(node.id):  # "dried fruit (apricots, figs)"
            has_water = any(child.id == WATER for child in node.children)
            for child in node.children if state != REHYDRATED and not has_water else ():
                child.state = child.state or state


def _take_origin(node: Node, table: IngredientTable) -> None:
    is_unknown = len(node.children) == 1 and node.children[0].id not in table
    if (
        table.origins
        and is_unknown
        and places.country_code(name := node.children[0].id[3:].replace("-", " "))
    ):
        node.origin, node.children = name, []


def _drop_description(node: Node, label: Label, table: IngredientTable) -> None:
    """In `a (b (c))`, the brackets explain `a`; they are not its recipe."""
    is_chain = len(node.children) == 1 and len(node.children[0].children) == 1
    if is_chain and is_known(node.children[0], table) and not FUNCTIONS.fullmatch(node.id[3:]):
        node.children = []
        label.warn(f"The nested brackets under {node.id} were taken as a description, and left out.")


def _drop_allergen_mentions(node: Node, label: Label, table: IngredientTable) -> None:
    if not label.lists_allergens or not node.children or any(child.percent for child in node.children):
        return
    if len(node.children) == 1:
        only = node.children[0]
        is_mention = only.id in _ALLERGENS or (table[only.id].allergen and table[node.id].has_impacts)
    else:
        is_mention = table[node.id].has_impacts and _ALLERGENS.issuperset(c.id for c in node.children)
    if is_mention:
        names = ", ".join(child.id for child in node.children)
        label.warn(f"{names} under {node.id} was taken as an allergen mention, not as a component.")
        node.children = []


def _drop_remarks(node: Node, table: IngredientTable) -> None:
    """Neither "turmeric (colour)" nor "flour (calcium, iron)" is made of what its brackets name."""
    if any(child.percent or child.children for child in node.children):
        return
    is_food = table[node.id].has_impacts and not usual_ceiling(node.id)
    is_purpose = node.id in table and all(FUNCTIONS.fullmatch(child.id[3:]) for child in node.children)
    is_variety = is_food and len(node.children) == 1 and node.children[0].is_guess
    if is_purpose or is_variety or (is_food and all(is_additive(child.id) for child in node.children)):
        node.children = []


def _read_sources(node: Node, label: Label, table: IngredientTable) -> None:
    """ "Vegetable oil (rapeseed)" is rapeseed oil, and "flavouring (beef)" is no beef."""
    form = form_of(node.id)
    if form is None or node.id not in table or any(child.id == WATER for child in node.children):
        return
    sources = [c for c in node.children if not (c.children or form_of(c.id) or is_additive(c.id))]
    if form in (BROTH, FLAVOURING) and len(node.children) > 2:  # a recipe
        return
    for child in sources if form == OIL or len(sources) == len(node.children) else ():
        made = table.vocabulary.made_from(child.id, form) or (
            child.id if form in (JUICE, "flour") else node.id
        )
        if made != child.id and not usual_ceiling(child.id) and child.id != "en:butter":
            label.warn(f"{child.id} under {node.id} was taken as {made}.")
            child.id = made


def _keep_concentrate(node: Node, label: Label, table: IngredientTable) -> None:
    """A kg of "cheese (milk, salt)" is far more than a kg of milk, so it counts as cheese."""
    whole = table[node.id]
    if not node.children or not whole.has_impacts or node.children[0].id == WATER:
        return
    parts = [c for c in leaves(node.children) if table[c.id].has_nutrition and not usual_ceiling(c.id)]
    if not parts or parts[0].state or not (first := table[parts[0].id].nutrients[0])[WATER_COLUMN] > WET:
        return
    own = whole.nutrients[0]
    is_denser = 100 - own[WATER_COLUMN] > _DENSER * (100 - first[WATER_COLUMN])
    is_drained = "milk" in parts[0].id and own[_CARBOHYDRATES] < _DENSER * first[_CARBOHYDRATES]
    if is_denser and (is_drained or (len(parts) == 1 and _solids_differ(own, first) < _SAME_SOLIDS)):
        label.warn(f"{node.id} is more concentrated than its parts, so it counts as one ingredient.")
        node.children = []


def _keep_broth(node: Node, label: Label, table: IngredientTable) -> None:
    """The order of "stock (water, beef, carrots)" would make a quarter of it beef."""
    is_broth = form_of(node.id) == BROTH and table[node.id].has_impacts and node.children
    if is_broth and node.children[0].id == WATER and not any(part.percent for part in walk(node.children)):
        label.warn(f"{node.id} is nearly all water, so it counts as one ingredient.")
        node.children = []


def _solids_differ(one: Floats, other: Floats) -> float:
    """The share of their main solids in which two foods differ."""
    solids = np.nan_to_num([one, other])[:, : len(MAIN)] + 1e-9
    return np.abs(np.diff(solids / solids.sum(axis=1, keepdims=True), axis=0)).sum() / 2
