"""Files of diets and of diet factors."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import StatisticsError, fmean
from typing import Any

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, TradewindError
from tradewind.food.diet import (
    GROUPS,
    Group,
    Item,
    Serving,
    basket_items,
    find_group,
    group_items,
)

from ...files.tabular import Field, read_json, read_table

Pantry = Callable[[str, float], Serving]
"""Gives the product with a barcode, at so many grams a week."""

_DIET = (
    Field("group", required=False, blank=True),
    Field("servings", "number", required=False, blank=True),
    Field("code", required=False, blank=True, aliases=("barcode",)),
    Field("grams", "number", required=False, blank=True),
)


def read_diet(
    path: Path, groups: Mapping[str, Group], pantry: Pantry, coverage: Coverage | None = None
) -> list[Item]:
    """A row gives a `group` and its weekly `servings`, or a product's `code` and its weekly `grams`."""
    items: dict[str, Item] = {}
    for group, servings, code, grams, row in _read(path, _DIET, coverage).iter_rows():
        try:
            if group and servings is not None and code is None and grams is None:
                [item] = group_items([(group, servings)], groups)
            elif code and grams is not None and group is None and servings is None:
                [item] = basket_items([pantry(code, grams)])
            else:
                raise TradewindError("needs either `group` and `servings`, or `code` and `grams`")
            if item.item in items:
                raise TradewindError(f"{item.item} is given twice.")
        except InputError:
            raise
        except TradewindError as error:
            raise InputError(path, str(error), f"row {row}") from error
        items[item.item] = item
    if not items:
        raise InputError(path, "lists no food")
    return list(items.values())


def barcodes_in(path: Path) -> list[str]:
    return read_table(path, _DIET, coverage=Coverage())["code"].drop_nulls().to_list()


def read_groups(path: Path | None, coverage: Coverage | None = None) -> dict[str, Group]:
    """The built-in groups, with the values that a table replaces and the groups that it adds."""
    if path is None:
        return GROUPS
    if path.suffix.casefold() == ".json" and isinstance(document := read_json(path), dict):
        return _carbon_weight_groups(path, document)
    fields = [Field("group"), *(Field(name, "number", required=False, blank=True) for name in Group._fields)]
    groups, seen = dict(GROUPS), set()
    for row in _read(path, fields, coverage).iter_rows(named=True):
        name, place = find_group(row["group"], groups) or row["group"], f"row {row['row']}"
        given = {key: row[key] for key in Group._fields if row[key] is not None}
        if name in seen:
            raise InputError(path, f"gives {name} twice", place)
        if not given or min(given.values()) < 0:
            raise InputError(
                path, f"needs a number of 0 or more in any of: {', '.join(Group._fields)}", place
            )
        if name not in groups and len(given) < len(Group._fields):
            raise InputError(
                path, f"{name} is a new group, so it needs all of: {', '.join(Group._fields)}", place
            )
        groups[name] = groups[name]._replace(**given) if name in groups else Group(**given)
        seen.add(name)
    return groups


def _read(path: Path, fields: Sequence[Field], coverage: Coverage | None) -> pl.DataFrame:
    table = read_table(path, fields, coverage=(counted := coverage or Coverage()))
    if coverage is None:
        counted.log(path.name)
    return table


def _carbon_weight_groups(path: Path, document: dict[str, Any]) -> dict[str, Group]:
    try:
        return {
            name: Group(
                float(food["averageWeight"]),
                float(sum(food["averageWeightDay"].values())),
                fmean(food["emissionFactors"].values()),
                *(
                    float(document["wastes"][food["wasteEmissionFactor"]][key])
                    for key in ("ratio", "packaging")
                ),
            )
            for name, food in document["foods"].items()
        }
    except (KeyError, TypeError, AttributeError, StatisticsError, ValueError) as error:
        raise InputError(
            path, f"is not laid out as Carbon-Weight's `foods` and `wastes` ({error!r})"
        ) from error
