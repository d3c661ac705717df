"""An Open Food Facts document, of any age, as a label: a tree of ingredients and a nutrition table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from tradewind.errors import ProductError
from tradewind.food.flat_lists import nested
from tradewind.food.ingredient import NO_DATA, Ingredient
from tradewind.food.label_text import (
    MAX_INGREDIENTS,
    MAX_NESTING,
    check_length,
    parse_ingredients,
    too_deep,
    too_many,
    weighed_in,
)
from tradewind.food.names import state_of
from tradewind.food.nutrition_table import as_mapping, read_number, read_nutrition
from tradewind.food.spelling import LANGUAGES

_NO_LIST = '`ingredients` should be a text, or a list such as [{"id": "en:sugar"}] or ["sugar"].'


@dataclass(eq=False, slots=True)
class Node:
    id: str
    percent: float | None = None
    children: list["Node"] = field(default_factory=list)
    origin: str | None = None
    in_taxonomy: bool = False
    of_parent: bool = False
    """Its percentage is of the compound that holds it, not of the product."""
    state: str | None = None
    """Dried, concentrated and so on, where the id does not say so."""
    grams: float | None = None
    """Put in for 100 g of the product, where that is more than a percentage can say."""
    is_printed: bool = False
    """`id` is still the words of the label."""
    is_small: bool = False
    """The label puts it under 2%."""
    is_afterword: bool = False
    """It follows the full stop that ends most lists."""
    is_guess: bool = False
    food: Ingredient = NO_DATA
    """What it is priced as, once the checks have run."""


@dataclass
class Label:
    """The checks change it, and say what they did in `warnings`."""

    ingredients: list[Node]
    nutrition: dict[str, float]
    categories: list[str]
    quality_tags: list[str]
    lists_allergens: bool
    agribalyse_codes: list[str]
    countries: list[str]
    warnings: list[str]
    language: str | None = None
    weighed: list[tuple[float, str]] = field(default_factory=list)
    """Grams put in for 100 g, and the label's words for the ingredient."""
    ignored: list[str] = field(default_factory=list)
    matched: dict[str, str] = field(default_factory=dict)
    """Ids outside the taxonomy, and the ingredient that each was taken for."""
    least_reliability: int = 1
    maximum_evaporation: float | None = None
    solids: dict[str, float] = field(default_factory=dict)
    """The printed nutrients that tell how far a concentrated product was reduced."""
    is_drained: bool = False
    """Whey or buttermilk has left it, with some of the solids."""
    is_unheated: bool = False
    """It is of a kind that is not baked or boiled down, such as a drink or a yoghurt."""
    is_category: bool = False
    """The one ingredient is the product's category, for want of a list."""

    def warn(self, text: str, reliability: int = 1) -> None:
        """`reliability` is the best level that the result can still have."""
        self.warnings.append(text)
        self.least_reliability = max(self.least_reliability, reliability)


def walk(nodes: Sequence[Node]) -> list[Node]:
    """Each node, and then those inside it."""
    found = []
    for node in nodes:
        found.append(node)
        if node.children:
            found += walk(node.children)
    return found


def leaves(nodes: Sequence[Node]) -> list[Node]:
    return [node for node in walk(nodes) if not node.children]


def forget_percentages(nodes: Sequence[Node]) -> None:
    for node in walk(nodes):
        node.percent = node.grams = None


def read_label(document: Any) -> Label:
    """The product's name and barcode are not read. A text is a list of ingredients as printed."""
    document = {"ingredients_text": document} if isinstance(document, str) else document
    if not isinstance(document, Mapping):
        raise ProductError(f"A product is an object with `ingredients`, not {type(document).__name__}.")
    warnings: list[str] = []
    listed, (text, language) = document.get("ingredients"), _text(document)
    if isinstance(listed, str) and listed.strip():
        listed, text = None, listed
    check_length(len(text))
    entries = nested(_entries(listed), text, warnings) if listed else parse_ingredients(text)
    ingredients = _nodes(entries, None, 1, warnings, count())
    found, origins = leaves(ingredients), _tags(document, "origins_tags")
    if len(found) == len(origins) == 1:  # with several ingredients, it could be the origin of any
        found[0].origin = found[0].origin or origins[0]
    countries, quality_tags = _tags(document, "countries_tags"), _tags(document, "data_quality_tags")
    properties = as_mapping(document.get("categories_properties"))
    kinds = ("agribalyse_food_code", "agribalyse_proxy_food_code")
    codes = (properties.get(f"{kind}:en") or properties.get(kind) for kind in kinds)
    return Label(
        ingredients,
        read_nutrition(document, countries, quality_tags, warnings),
        _tags(document, "categories_tags"),
        quality_tags,
        document.get("allergens_tags") is not None or any(node.is_printed for node in ingredients),
        [str(code).lstrip("0") for code in codes if code],
        countries,
        warnings,
        language,
        weighed_in(text),
    )


def writable(value: object) -> str:
    """JSON can spell half of a surrogate pair, which no file can hold."""
    return text if (text := str(value)).isascii() else text.encode(errors="replace").decode()


def _text(document: Mapping[str, Any]) -> tuple[str, str | None]:
    """The printed list, and its language if the document tells."""
    language = str(document.get("lang") or document.get("lc") or "").casefold()[:2] or None
    for own in ("", language, *LANGUAGES):
        text = document.get(f"ingredients_text_{own}" if own else "ingredients_text")
        if text and isinstance(text, str):
            return writable(text), own or language
    return "", language


def _entries(listed: Any) -> Sequence[Mapping[str, Any]]:
    if not isinstance(listed, list | tuple):
        raise ProductError(_NO_LIST)
    if len(listed) > 2 * MAX_INGREDIENTS:  # a flat list may repeat its sub-ingredients
        raise too_many()
    entries, letters = [], 0
    for entry in ({"text": given} if isinstance(given, str) else given for given in listed):
        if not isinstance(entry, dict | Mapping):
            raise ProductError(_NO_LIST)
        if entry.get("id") or not isinstance(entry.get("text"), str):
            entries.append(entry)
            continue
        check_length(letters := letters + len(entry["text"]))
        if parsed := parse_ingredients(entry["text"]):
            given = {key: value for key, value in entry.items() if value and key != "text"}
            entries += [parsed[0] | given, *parsed[1:]]
        if len(entries) > 2 * MAX_INGREDIENTS:
            raise too_many()
    return entries


def _nodes(
    entries: Sequence[Mapping[str, Any]],
    origin: str | None,
    depth: int,
    warnings: list[str],
    counter: Iterator[int],
) -> list[Node]:
    if depth > MAX_NESTING:
        raise too_deep()
    nodes = []
    for entry in entries:
        if next(counter) >= MAX_INGREDIENTS:
            raise too_many()
        name = entry.get("id") or entry.get("text")
        if not isinstance(name, str):
            raise ProductError("An ingredient has no `id`, or one that is not text.")
        name = writable(name).strip()
        percent = read_number(entry.get("percent"), f"percentage of {name}", warnings)
        place = writable(entry["origins"]) if entry.get("origins") else origin
        inner, processing = entry.get("ingredients"), entry.get("processing")
        node = Node(
            name,
            percent or None,
            _nodes(_entries(inner), place, depth + 1, warnings, counter) if inner else [],
            place,
            entry.get("is_in_taxonomy") in (1, "1"),
            state=state_of(str(processing).replace("en:", "")) if processing else None,
            is_printed=not entry.get("id"),
            is_small=bool(entry.get("is_small")),
            is_afterword=bool(entry.get("is_afterword")),
        )
        nodes.append(node)
    return nodes


def _tags(document: Mapping[str, Any], key: str) -> list[str]:
    tags = document.get(key)
    tags = tags.split(",") if isinstance(tags, str) else tags if isinstance(tags, list | tuple) else []
    return [writable(tag).strip() for tag in tags if isinstance(tag, str) and tag.strip()]
