"""SimaPro packs product, place and activity into one name, and has compartments of its own."""

import re
from functools import cache
from typing import NamedTuple

from tradewind.places import is_known

_ECOINVENT = re.compile(r"(.+?)\s*\{([^{}]+)\}\s*\|\s*(.+?)\s*(?:\|[^|]*)?")
_BRACED = re.compile(r"(.+?)\s*\{([^{}]+)\}(?:\s+[US])?\s*(.*)")
_SLASHED = re.compile(r"(.+?)(?:/(?:kg|MJ|kWh|m2|m3|tkm|p|l))?/([A-Za-z-]+)(?:/I)?(?: [US])?")
_ENDS_IN_PRODUCT = re.compile(r"(market for|market group for|treatment of)(,.*|)")
_SUBCOMPARTMENTS = {
    "high. pop.": "urban air close to ground",
    "low. pop.": "non-urban air or from high stacks",
    "low. pop., long-term": "low population density, long-term",
    "stratosphere + troposphere": "lower stratosphere + upper troposphere",
    "stratosphere": "lower stratosphere + upper troposphere",
    "river": "surface water",
    "lake": "surface water",
    "groundwater": "ground-",
    "groundwater, long-term": "ground-, long-term",
    "fossilwater": "fossil well",
    "(unspecified)": "",
    "unspecified": "",
}
# SimaPro lets a resource go without a subcompartment, which every resource has in ecoinvent's methods.
_RESOURCES = {
    r"(occupation|transformation), ": "land",
    r"water|volume occupied, reservoir|energy, .*hydro": "in water",
    r".*, in air|energy, .*(solar|wind)": "in air",
    r"wood|peat|fish|energy, .*biomass": "biotic",
    r"": "in ground",
}


class Product(NamedTuple):
    product: str
    location: str | None = None
    activity: str | None = None


@cache
def split_product(name: str) -> Product:
    """From `Steel {RER}| market for | Cut-off, U`, `Steel, at plant {RER} U` or `Steel, at plant/RER U`."""
    if found := _ECOINVENT.fullmatch(name):
        product = _uncapitalized(found[1])
        return Product(product, _place(found[2]), _whole_activity(found[3], product))
    if found := _BRACED.fullmatch(name):
        return Product(f"{found[1]} {found[3]}".strip(), found[2])
    if (found := _SLASHED.fullmatch(name)) and is_known(found[2]):
        return Product(found[1], found[2])
    return Product(name)


def _place(code: str) -> str:
    """`WECC, US only` and `RFC` are ecoinvent's `US-WECC` and `US-RFC`."""
    grid = f"US-{code.removesuffix(', US only')}"
    return grid if len(code) > 2 and not is_known(code) and is_known(grid) else code


def _uncapitalized(product: str) -> str:
    """SimaPro capitalizes ecoinvent's products. `NOx retained` and `N-olefins` were so already."""
    return product[0].lower() + product[1:] if re.match(r"[A-Z][a-z]+\b", product) else product


def _whole_activity(activity: str, product: str) -> str:
    """Up to SimaPro 9.3, the product is left out of the activity's name."""
    if activity == "processing":
        return product
    if found := _ENDS_IN_PRODUCT.fullmatch(activity):
        return f"{found[1]} {product}{found[2]}"
    if found := re.fullmatch(r"(production|construction)(,.*|)", activity):
        head, comma, tail = product.partition(", ")
        return f"{head} {found[1]}{comma}{tail}{found[2]}"
    return activity


@cache
def compartment_of(medium: str, subcompartment: str, flow: str) -> str:
    """As ecoinvent names it."""
    part = _SUBCOMPARTMENTS.get(subcompartment.lower(), subcompartment.lower())
    if medium == "natural resource" and not part:
        part = next(found for start, found in _RESOURCES.items() if re.match(start, flow.lower()))
    return f"{medium}::{part}" if part else medium
