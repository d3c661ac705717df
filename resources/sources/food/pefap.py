"""An ingredient table in PEFAP's format: a JSON object with an entry for each ingredient."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.food.categories import CATEGORIES, find_category
from tradewind.food.nutrients import NUTRIENTS
from tradewind.tables import Table
from tradewind.tables import food as tables

from ...files.tabular import read_json

_PARAMETERS = {
    "uniform": ("minimum", "maximum"),
    "triangular": ("minimum", "maximum", "mode"),
    "normal": ("mean", "standard deviation"),
    "lognormal": ("geometric mean", "geometric standard deviation"),
}
_SOURCES = {
    "environmental_impact": ("environmental_impact_data_sources", "impact_link"),
    "nutrition": ("nutritional_data_sources", "nutrition_link"),
}
_Rows = dict[Table, list[tuple[Any, ...]]]


def read_pefap_table(path: Path, method: str | None, coverage: Coverage) -> dict[Table, pl.DataFrame]:
    """`method` stands for impacts that do not name their own."""
    document = read_json(path)
    if not isinstance(document, dict) or not document:
        raise InputError(
            path, 'should hold an entry for each ingredient, as in {"en:tomato": {"impacts": ...}}'
        )
    rows: _Rows = defaultdict(list)
    unread: list[str] = []
    for name, entry in document.items():
        try:
            _add_entry(name, entry, method, rows, unread)
        except KeyError as error:
            raise InputError(path, f"lacks the key {error}", name) from error
        except ValueError as error:
            raise InputError(path, str(error), name) from error
        except (AttributeError, TypeError) as error:
            raise InputError(path, "is not laid out as an entry of PEFAP's ingredient table", name) from error
    reason = "The ingredient table has a nutrient or category that the estimator does not use."
    coverage.add(
        "ingredient data not used", reason, pl.DataFrame({"subject": unread}, {"subject": pl.String})
    )
    frames = {t: pl.DataFrame(rows[t], t.schema, orient="row") for t in tables.INGREDIENT_TABLES}
    _check_scales(path, frames[tables.INGREDIENT_IMPACTS])
    return frames


def _add_entry(name: str, entry: Any, method: str | None, rows: _Rows, unread: list[str]) -> None:
    rows[tables.INGREDIENTS].append((name, None, bool(entry.get("allergens")), None, None, None))
    for nutrient, given in (entry.get("nutriments") or {}).items():
        if nutrient not in NUTRIENTS:
            unread.append(nutrient)
        elif known := {
            key: _number(given[key], nutrient)
            for key in ("value", "min", "max")
            if given.get(key) is not None
        }:
            value = known.get("value", sum(known.values()) / len(known))
            if min(known.values()) < 0 or value > 105:
                raise ValueError(f"{nutrient} must be from 0 to 100 g per 100 g")
            rows[tables.INGREDIENT_NUTRIENTS].append(
                (name, nutrient, value, min(known.values()), max(known.values()))
            )
    for heading, given in (entry.get("impacts") or {}).items():
        if not (category := find_category(heading)):
            unread.append(heading)
            continue
        scale = given.get("method", method), str(given.get("unit") or CATEGORIES[category].unit)
        rows[tables.INGREDIENT_IMPACTS].append((name, category, *scale, _number(given["amount"], heading)))
        for option, spread in enumerate(given.get("uncertainty_distributions") or ()):
            rows[tables.INGREDIENT_DISTRIBUTIONS].append(
                (name, category, option, *_distribution(spread, heading))
            )
    for kind, (key, link) in _SOURCES.items():
        for option, source in enumerate(entry.get(key) or ()):
            database, code, text = (str(source.get(part) or "") for part in ("database", "code", "entry"))
            rows[tables.INGREDIENT_SOURCES].append(
                (name, kind, option, database, code or None, text, entry.get(link))
            )


def _distribution(given: dict[str, Any], heading: str) -> tuple[str, float, float, float | None]:
    shape = given["distribution"]
    if shape not in _PARAMETERS:
        raise ValueError(f"{heading}: the distribution {shape!r} is none of {', '.join(_PARAMETERS)}")
    first, second, *mode = (
        _number(given[key if key in given else key.replace(" ", "_")], heading) for key in _PARAMETERS[shape]
    )
    if mode and not first <= mode[0] <= second:
        raise ValueError(f"{heading}: a triangle needs minimum <= mode <= maximum")
    return shape, first, second, mode[0] if mode else None


def _number(value: Any, what: str) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{what}: {str(value)[:40]!r} is not a number")


def _check_scales(path: Path, impacts: pl.DataFrame) -> None:
    if impacts.is_empty():
        raise InputError(path, "gives no ingredient any `impacts` in a known category")
    if (twice := impacts.filter(pl.struct("ingredient", "category").is_duplicated())).height:
        raise InputError(path, f"gives {twice['category'][0]} under two names", twice["ingredient"][0])
    scales = impacts.unique(["category", "method", "unit"], keep="first", maintain_order=True)
    mixed = scales.filter(pl.col("category").is_duplicated()).sort("category", maintain_order=True)
    if mixed.height:
        one, other = mixed.head(2).to_dicts()
        key = "unit" if one["unit"] != other["unit"] else "method"
        cause = f"has {other['category']} in {other[key]!r}, but {one['ingredient']} has it in {one[key]!r}"
        raise InputError(path, cause, other["ingredient"])
