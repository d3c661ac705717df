"""The nutrition table of a document, in g per 100 g and with carbohydrates as the EU counts them."""

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from tradewind.errors import ProductError, suggestion
from tradewind.food.nutrients import MAIN, ON_LABELS, SPELLINGS
from tradewind.units import conversion, why_not

_READ = (*ON_LABELS, "sodium", "carbohydrates-total")
_SALT_PER_SODIUM = 2.5
_TRACES = ("trace", "traces", "spuren", "trazas", "tracce")
# No label prints these, so Open Food Facts has filled the table in from the ingredients.
_NEVER_PRINTED = ("water", "galactose", "maltose", "phylloquinone", "beta-carotene")
_COUNT_FIBRE_IN = {"en:united-states", "en:canada", "united states", "canada", "us", "usa", "ca"}
_OVER_105 = "en:nutrition-value-total-over-105"


def read_nutrition(
    document: Mapping[str, Any], countries: list[str], quality_tags: list[str], warnings: list[str]
) -> dict[str, float]:
    """Takes from `quality_tags` a doubt that counting fibre once removes."""
    table = as_mapping(as_mapping(document.get("nutrition")).get("aggregated_set"))
    read = (
        _aggregated(table, warnings) if table else _by_100_g(as_mapping(document.get("nutriments")), warnings)
    )
    if (sodium := read.pop("sodium", None)) is not None:
        read.setdefault("salt", _SALT_PER_SODIUM * sodium)
    fibre, gross = read.get("fiber", 0.0), read.pop("carbohydrates-total", None)
    if gross is not None and read.get("carbohydrates", gross) == gross:
        read["carbohydrates"] = max(gross - fibre, 0.0)
    elif gross is None and fibre and _includes_fibre(read, countries):
        read["carbohydrates"] -= fibre
        warnings.append("The label counts fibre among its carbohydrates, as in America, so it was taken out.")
    if _OVER_105 in quality_tags and fibre and _total(read) <= 105 < _total(read) + fibre:
        quality_tags[:] = [tag for tag in quality_tags if tag != _OVER_105]
    return read


def typed_nutrition(text: str) -> dict[str, float]:
    """ "fat=30.9 protein=6,3" as a document's `nutriments`."""
    nutriments, known = {}, {own: name for name in ON_LABELS for own in (name, *SPELLINGS.get(name, ()))}
    for pair in re.sub(r"[,;](?!\d)", " ", re.sub(r" ?= ?", "=", " ".join(text.split()))).split():
        name, _, value = pair.casefold().replace("_", "-").partition("=")
        if name not in known:
            hint = suggestion(name, known) or f" They are: {', '.join(ON_LABELS)}."
            raise ProductError(f"{pair[:40]!r} names no nutrient of a label.{hint}")
        if (grams := read_number(value, name, [])) is None:
            raise ProductError(f"{pair[:40]!r} should give grams per 100 g, as in {name}=3.5.")
        nutriments[f"{known[name]}_100g"] = grams
    return nutriments


def read_number(value: Any, what: str, warnings: list[str]) -> float | None:
    """As a label prints it: "3,5 g", "12%", "<0.5" or "traces"."""
    if value is None or value == "":
        return None
    if type(value) in (int, float) and 0 <= value < 1e300:
        return float(value)
    text = unicodedata.normalize("NFKC", str(value).strip()[:100]).casefold()
    try:
        digits = "0" if text in _TRACES else re.sub(r"[%g]$", "", text).lstrip("<")
        number = float(digits.replace(",", ".")) / (2 if text.startswith("<") else 1)
    except ValueError:
        number = math.nan
    if math.isfinite(number) and number >= 0:
        return number
    warnings.append(f"The {what}, {str(value)[:40]!r}, is not a number of 0 or more, and was not used.")
    return None


def as_mapping(value: Any) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else {}


def _aggregated(table: Mapping[str, Any], warnings: list[str]) -> dict[str, float]:
    if table.get("per", "100g") not in ("100g", "100ml") or table.get("preparation", "as_sold") != "as_sold":
        warnings.append("The nutrition table is per serving or of the prepared product, and was not used.")
        return {}
    read, estimated = {}, []
    for name in _READ:
        entry = as_mapping(as_mapping(table.get("nutrients")).get(name))
        unit = str(entry.get("unit") or "g")
        if entry.get("source") == "estimate":
            estimated.append(name)
        elif (value := read_number(entry.get("value"), f"value of {name}", warnings)) is not None:
            if why_not(unit, "g"):
                warnings.append(
                    f"The value of {name} is in {unit[:20]!r}, no unit of mass, and was not used."
                )
            else:
                read[name] = value * conversion(unit, "g")
    _warn_of_estimates(estimated, warnings)
    return read


def _by_100_g(nutriments: Mapping[str, Any], warnings: list[str]) -> dict[str, float]:
    given = {
        name: read_number(nutriments.get(f"{name}_100g"), f"value of {name}", warnings) for name in _READ
    }
    read = {name: grams for name, grams in given.items() if grams is not None}
    if sum(nutriments.get(f"{name}_100g") is not None for name in _NEVER_PRINTED) < 3:
        return read
    # Such a table mixes estimates with what was printed, and only their digits tell them apart.
    printed = {
        name: grams
        for name, grams in read.items()
        if nutriments.get(f"{name}_value") is not None or math.isclose(grams, round(grams, 2), rel_tol=1e-6)
    }
    printed = printed if any(printed.values()) else {}
    _warn_of_estimates([name for name in read if name not in printed], warnings)
    if printed:
        warnings.append("Open Food Facts has estimated part of the nutrition table, and does not say which.")
    return printed


def _warn_of_estimates(names: list[str], warnings: list[str]) -> None:
    """An estimate was computed from the ingredients, so it says nothing new about them."""
    if names := [name for name in names if name in ON_LABELS]:
        warnings.append(f"Nutrients that Open Food Facts estimated were left out: {', '.join(names)}.")


def _includes_fibre(read: Mapping[str, float], countries: list[str]) -> bool:
    """By the country of sale, or because the table passes 100 g only if fibre counts twice."""
    if read.get("carbohydrates", 0) - read["fiber"] < max(read.get("sugars", 0) - 1, 0):
        return False
    is_american = bool(countries) and _COUNT_FIBRE_IN.issuperset(map(str.casefold, countries))
    return is_american or _total(read) - read["fiber"] <= 100 < _total(read) - 2


def _total(read: Mapping[str, float]) -> float:
    return sum(read.get(name, 0.0) for name in MAIN)
