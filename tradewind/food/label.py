"""An Open Food Facts document, of any age, as a label: a tree of ingredients and a nutrition table."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tradewind.errors import ProductError
from tradewind.food.flat_lists import nested
from tradewind.food.nutrients import ON_LABELS
from tradewind.units import conversion, why_not

MAX_NESTING = 32
MAX_INGREDIENTS = 1000


@dataclass(eq=False)
class Node:
    id: str
    percent: float | None = None
    children: list["Node"] = field(default_factory=list)
    origin: str | None = None
    in_taxonomy: bool = False
    of_parent: bool = False
    """Its percentage is of the compound that holds it, not of the product."""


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
    ignored: list[str] = field(default_factory=list)
    matched: dict[str, str] = field(default_factory=dict)
    """Ids outside the taxonomy, and the ingredient that each was taken for."""
    least_reliability: int = 1
    maximum_evaporation: float | None = None

    def warn(self, text: str, reliability: int = 1) -> None:
        """`reliability` is the best level that the result can still have."""
        self.warnings.append(text)
        self.least_reliability = max(self.least_reliability, reliability)


def walk(nodes: Sequence[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from walk(node.children)


def leaves(nodes: Sequence[Node]) -> list[Node]:
    return [node for node in walk(nodes) if not node.children]


def forget_percentages(nodes: Sequence[Node]) -> None:
    for node in walk(nodes):
        node.percent = None


def read_label(document: Any) -> Label:
    """The product's name and barcode are not read."""
    if not isinstance(document, Mapping):
        raise ProductError(f"A product is an object with `ingredients`, not {type(document).__name__}.")
    if not document.get("ingredients"):
        raise ProductError("The product has no list of ingredients.")
    warnings: list[str] = []
    entries = nested(_entries(document["ingredients"]), str(document.get("ingredients_text") or ""), warnings)
    ingredients = _nodes(entries, None, 1, warnings)
    if (count := sum(1 for _ in walk(ingredients))) > MAX_INGREDIENTS:
        raise ProductError(f"The product has {count:,} ingredients; the limit is {MAX_INGREDIENTS:,}.")
    [first, *others], origins = leaves(ingredients), _tags(document, "origins_tags")
    if not others and len(origins) == 1:  # with several ingredients, it could be the origin of any
        first.origin = first.origin or origins[0]
    properties = _mapping(document.get("categories_properties"))
    kinds = ("agribalyse_food_code", "agribalyse_proxy_food_code")
    codes = (properties.get(f"{kind}:en") or properties.get(kind) for kind in kinds)
    return Label(
        ingredients,
        _nutrition(document, warnings),
        _tags(document, "categories_tags"),
        _tags(document, "data_quality_tags"),
        document.get("allergens_tags") is not None,
        [str(code) for code in codes if code],
        _tags(document, "countries_tags"),
        warnings,
    )


def writable(value: object) -> str:
    """JSON can spell half of a surrogate pair, which no file can hold."""
    return str(value).encode(errors="replace").decode()


def _entries(listed: Any) -> Sequence[Mapping[str, Any]]:
    if not isinstance(listed, list | tuple) or not all(isinstance(entry, Mapping) for entry in listed):
        raise ProductError('`ingredients` should be a list of objects, as in [{"id": "en:sugar"}].')
    return listed


def _nodes(entries: Any, origin: str | None, depth: int, warnings: list[str]) -> list[Node]:
    if depth > MAX_NESTING:
        raise ProductError(f"The ingredients are nested more than {MAX_NESTING} deep, which is the limit.")
    nodes = []
    for entry in _entries(entries):
        name = entry.get("id") or entry.get("text")
        if not isinstance(name, str):
            raise ProductError("An ingredient has no `id`, or one that is not text.")
        percent = _number(entry.get("percent"), f"percentage of {writable(name)}", warnings)
        place = writable(entry["origins"]) if entry.get("origins") else origin
        inner = entry.get("ingredients")
        children = _nodes(inner, place, depth + 1, warnings) if inner else []
        known = entry.get("is_in_taxonomy") in (1, "1")
        nodes.append(Node(writable(name).strip(), percent or None, children, place, known))
    return nodes


def _nutrition(document: Mapping[str, Any], warnings: list[str]) -> dict[str, float]:
    table = _mapping(_mapping(document.get("nutrition")).get("aggregated_set"))
    given: dict[str, tuple[Any, float]] = {}
    if not table:
        old = _mapping(document.get("nutriments"))
        given = {nutrient: (old.get(f"{nutrient}_100g"), 1.0) for nutrient in ON_LABELS}
    elif table.get("per", "100g") in ("100g", "100ml") and table.get("preparation", "as_sold") == "as_sold":
        for nutrient in ON_LABELS:
            entry = _mapping(_mapping(table.get("nutrients")).get(nutrient))
            # An estimate was computed from the ingredients, so it says nothing new about them.
            unit = str(entry.get("unit") or "g")
            if entry.get("source") != "estimate" and not why_not(unit, "g"):
                given[nutrient] = (entry.get("value"), conversion(unit, "g"))
    else:
        warnings.append("The nutrition table is per serving or of the prepared product, and was not used.")
    read = {
        name: (_number(value, f"value of {name}", warnings), grams) for name, (value, grams) in given.items()
    }
    return {name: value * grams for name, (value, grams) in read.items() if value is not None}


def _number(value: Any, what: str, warnings: list[str]) -> float | None:
    if value is None or value == "":
        return None
    try:
        number = float(re.sub(r"\s*[%g]$", "", str(value).strip()).replace(",", "."))
    except ValueError:
        number = math.nan
    if math.isfinite(number) and number >= 0:
        return number
    warnings.append(f"The {what}, {str(value)[:40]!r}, is not a number of 0 or more, and was not used.")
    return None


def _mapping(value: Any) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else {}


def _tags(document: Mapping[str, Any], key: str) -> list[str]:
    tags = document.get(key)
    tags = tags.split(",") if isinstance(tags, str) else tags if isinstance(tags, list | tuple) else []
    return [writable(tag).strip() for tag in tags if isinstance(tag, str) and tag.strip()]
