"""The yearly climate footprint of a weekly diet."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from statistics import fmean
from typing import Any, NamedTuple

from tradewind.errors import TradewindError, suggestion
from tradewind.food.categories import CATEGORIES, CLIMATE, find_category, same_unit, slug

MOST_SERVINGS, WEEKS, DAYS = 14, 52, 365
UNIT = "kg CO2 eq per year"
_WHOLE, _FARM = "life cycle", "farm"


class Group(NamedTuple):
    portion_g: float
    daily_g: float
    """The national average."""
    factor: float
    """kg CO2 eq per kg of food."""
    packaging_ratio: float
    """kg of packaging per kg of food."""
    packaging_factor: float
    """kg CO2 eq per kg of packaging."""


class Item(NamedTuple):
    item: str
    kg_per_year: float
    emission: float
    waste: float
    scope: str = _WHOLE


class Serving(NamedTuple):
    """A product in a basket. Impacts are per kg; the later stages may not be known."""

    name: str
    grams_per_week: float
    farm: float
    packaging: float | None
    other_later_stages: float | None


_FILM, _PAPER = (0.05, 2.09), (0.1, 0.919)
# Factors: ADEME FoodGES. Intakes: ANSES INCA 3, French adults. Portions and grouping: Compte CO2.
GROUPS = {
    "alcohol": Group(330, 227.5, fmean([2.7, 1.4]), 0.5, 1.013),
    "bread": Group(100, 155.8, 1.5, *_PAPER),
    "cheese": Group(50, 38.5, fmean([3.5, 3.6, 5.6, 4.3]), 0.05, 2),
    "fish": Group(130, 80.9, fmean([4, 10.7, 6.6, 6.6, 5.5, 5.5, 12, 11.5]), *_FILM),
    "harvestExotic": Group(200, 135.2, fmean([1.3, 27.4]), *_FILM),
    "harvestLocal": Group(200, 222.7, fmean([0.3, 2.3]), *_PAPER),
    "meatRed": Group(150, 110.1, fmean([35.8, 55, 5.6, 7.4, 5.5, 5.1, 20.5]), *_FILM),
    "meatWhite": Group(150, 52.9, fmean([4.9, 4.9, 5.2, 9.7, 8.1, 6.5, 6.6]), *_FILM),
    "rice": Group(150, 137.9, fmean([0.3, 0.5, 1.4, 0.6]), *_FILM),
    "soft": Group(150, 783.2, fmean([1.3, 1.1, 0.4]), 0.05, 3.4),
}


def find_group(name: str, groups: Mapping[str, Group]) -> str | None:
    """Letter case and spacing do not count."""
    return {slug(group).replace("-", ""): group for group in groups}.get(slug(name).replace("-", ""))


def group_items(servings: Iterable[tuple[str, Any]], groups: Mapping[str, Group]) -> list[Item]:
    """K = servings * portion * 52 / 1000; emission = K * factor; waste = K * ratio * packaging factor."""
    items: dict[str, Item] = {}
    for given, count in servings:
        if not (name := find_group(str(given), groups)):
            hint = suggestion(str(given), groups) or f" They are: {', '.join(groups)}."
            raise TradewindError(f"{given!r} is not a food group.{hint}")
        if name in items:
            raise TradewindError(f"{name} is given twice.")
        if isinstance(count, bool) or not isinstance(count, Real) or not 0 <= float(count) <= MOST_SERVINGS:
            raise TradewindError(
                f"{name}: servings a week must be a number from 0 to {MOST_SERVINGS}, not {count!r}."
            )
        items[name] = _item(name, groups[name], float(count) * groups[name].portion_g * WEEKS / 1000)
    return [items[name] for name in groups if name in items]


def average_items(groups: Mapping[str, Group]) -> list[Item]:
    return [_item(name, group, group.daily_g * DAYS / 1000) for name, group in groups.items()]


def basket_items(basket: Iterable[Serving]) -> list[Item]:
    items = []
    for name, grams, farm, packaging, later in basket:
        if isinstance(grams, bool) or not isinstance(grams, Real) or not 0 <= float(grams) < math.inf:
            raise TradewindError(f"{name}: grams a week must be a number of 0 or more, not {grams!r}.")
        kilograms = float(grams) * WEEKS / 1000
        emission, waste = kilograms * (farm + (later or 0)), kilograms * (packaging or 0)
        items.append(Item(name, kilograms, emission, waste, _FARM if later is None else _WHOLE))
    return items


def serving_of(result: Mapping[str, Any], grams_per_week: float) -> Serving:
    """From the additive mean of an estimate; geometric means do not add up."""
    name = str(result.get("code") or result.get("product_name") or "product")
    key = next((key for key in result.get("impacts_means", ()) if find_category(key) == CLIMATE), None)
    if key is None:
        raise TradewindError(f"{name} has no estimate of {CLIMATE}. {result.get('error') or ''}".strip())
    impacts = (result["impacts_means"][key], *split_stages(result, key))
    return serving_per_kg(
        name, grams_per_week, impacts, result["impacts_units"][key], result["product_quantity"]
    )


def serving_per_kg(
    name: str,
    grams_per_week: float,
    impacts: tuple[float, float | None, float | None],
    unit: str,
    of_grams: float,
) -> Serving:
    """`impacts` are those of `of_grams` of the product: its farm, its packaging and its other stages."""
    if not same_unit(unit, CATEGORIES[CLIMATE].unit):
        raise TradewindError(f"{name} is estimated in {unit}, not in kg CO2 eq.")
    (farm, *stages), per_kg = impacts, 1000 / of_grams
    packaging, later = (stage and stage * per_kg for stage in stages)
    return Serving(name, grams_per_week, farm * per_kg, packaging, later)


def split_stages(result: Mapping[str, Any], category: str) -> tuple[float | None, float | None]:
    """An estimate's packaging, and the sum of its other stages after the farm."""
    if not result["later_stages"]:
        return None, None
    stages = dict(result["later_stages"]["impacts"][category])
    return stages.pop("packaging", 0.0), math.fsum(stages.values())


def footprint(items: list[Item], groups: Mapping[str, Group]) -> dict[str, Any]:
    ours, average = _totals(items), _totals(average_items(groups))
    partial = [item.item for item in items if item.scope == _FARM]
    caveat = (
        f"Only the farm stage is known for {', '.join(partial)}, so the total is too low beside the average."
    )
    named = [item.item for item in items if item.item in groups]
    missing = [name for name in groups if name not in named]
    incomplete = (
        f"The diet gives no servings of {', '.join(missing)}, so its total may be only a part of what the "
        "national average covers. Give 0 for a group that is never eaten."
    )
    is_of_groups = len(named) == len(items)
    return {
        **ours,
        "unit": UNIT,
        "national_average": average,
        "ratio_to_average": {key: ours[key] / average[key] if average[key] else None for key in ours},
        "items": [item._asdict() for item in items],
        "missing_groups": missing,
        "average_of_same_groups": _totals(average_items({n: groups[n] for n in named}))
        if is_of_groups
        else None,
        "warnings": [caveat] * bool(partial) + [incomplete] * bool(missing),
    }


def _item(name: str, group: Group, kilograms: float) -> Item:
    return Item(
        name, kilograms, kilograms * group.factor, kilograms * group.packaging_ratio * group.packaging_factor
    )


def _totals(items: list[Item]) -> dict[str, float]:
    return {key: math.fsum(getattr(item, key) for item in items) for key in ("emission", "waste")}
