"""What an ingredient is priced as when the table has no impacts for it, or has it in another state."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from tradewind.food.drying import WET, fresh_per_kg
from tradewind.food.ingredient import ASSUMED, BY_SOLIDS, DISTRIBUTIONS, Floats, Ingredient
from tradewind.food.names import CONCENTRATED, COOKED, DRIED, POWDER, usual_ceiling
from tradewind.food.nutrients import MAIN, NUTRIENTS, ON_LABELS, WATER_COLUMN
from tradewind.food.table import WATER, IngredientTable

LEAVES = "leaves"
"""The state of tea before it is brewed."""
_TEA_PER_LEAF = 100.0
# One of each broad kind of food; model-labelled.
_MEATLESS = (
    "wheat-flour", "rice", "oat", "starch", "sugar", "glucose-syrup", "vegetable-oil", "palm-oil", "apple",
    "orange-juice", "raisin", "tomato", "carrot", "onion", "potato", "chickpea", "soy-protein", "almond",
    "milk-chocolate", "bread", "biscuit", "milk", "cream", "cheese", "skimmed-milk-powder", "egg",
)  # fmt: skip
_MEATS = ("beef", "pork", "chicken", "ham", "salmon", "cod")
_FEWEST, _MOST, _NEAREST = 12, 200, 4
_OWN_IDS = {
    POWDER: ("{}-powder", "powdered-{}", "dried-{}", "dried-{}s"),
    DRIED: ("dried-{}", "dried-{}s", "dried-{}es", "dehydrated-{}", "{}-powder"),
    CONCENTRATED: ("{}-concentrate", "concentrated-{}"),
    COOKED: ("cooked-{}",),
}
_PROTEINS, _MAIN = NUTRIENTS.index("proteins"), [NUTRIENTS.index(name) for name in MAIN]


class StandIns:
    def __init__(self, table: IngredientTable) -> None:
        self._table = table
        self.in_state = lru_cache(maxsize=10_000)(self._in_state)
        self.like = lru_cache(maxsize=10_000)(self._like)

    @cached_property
    def has_every_kind(self) -> bool:
        """The table is broad enough for something in it to be like any ingredient."""
        return len(self._usable(_MEATLESS)) >= _FEWEST

    def _in_state(self, ingredient: str, state: str) -> Ingredient:
        """The table's own entry, such as milk powder, or else as much of the fresh food as has its solids."""
        table, fresh = self._table, self._table[ingredient]
        if state == LEAVES:  # the label's nutrients are those of the drink
            brewed = fresh.nutrients[0, WATER_COLUMN] > 95
            return replace(_times(fresh, _TEA_PER_LEAF), nutrients=_dry(fresh.nutrients)) if brewed else fresh
        scale = fresh_per_kg(ingredient, state, *fresh.nutrients[0, [WATER_COLUMN, _PROTEINS]].tolist())
        if scale == 1 and not (state in (DRIED, POWDER) and fresh.nutrients[0, WATER_COLUMN] > WET):
            return fresh
        ids = (f"en:{spelling.format(ingredient[3:])}" for spelling in _OWN_IDS.get(state, ()))
        own = next((table[own] for own in ids if table[own].has_impacts), None)
        return own or (fresh if scale == 1 else _times(fresh, scale))

    def _like(self, ingredient: str, may_be_meat: bool, hint: str | None) -> Ingredient:
        """Any of the broad kinds of food, or the nearest in composition if that is known.

        The ingredient that the product's category names, `hint`, is as likely as all the others together.
        """
        own = self._table[ingredient]
        kinds = self._usable(_MEATLESS + _MEATS * may_be_meat)
        if not self.has_every_kind:
            kinds = self._usable(name.removeprefix("en:") for name in self._table.ids[:_MOST])
        if not kinds:
            return own
        kinds += self._usable([hint.removeprefix("en:")] if hint else []) * len(kinds)
        contents = np.array([kind.nutrients[0] for kind in kinds])
        impacts = np.array([kind.impacts for kind in kinds])
        if own.has_nutrition:
            nearest = np.nansum(np.abs(contents - own.nutrients[0])[:, _MAIN], axis=1).argsort(kind="stable")
            return _any_of(impacts[nearest[:_NEAREST]], own)
        contents = np.nan_to_num(contents)
        nutrients = np.array([contents.mean(axis=0), contents.min(axis=0), contents.max(axis=0)])
        return _any_of(
            impacts, replace(own, nutrients=nutrients, option_nutrients=contents[:, : len(ON_LABELS)])
        )

    def _usable(self, names: Iterable[str]) -> list[Ingredient]:
        table = self._table
        ids = (f"en:{name}" for name in names if f"en:{name}" != WATER and not usual_ceiling(f"en:{name}"))
        return [table[name] for name in ids if table[name].has_impacts and table[name].has_nutrition]


def _any_of(impacts: Floats, own: Ingredient) -> Ingredient:
    """`impacts` is option x category."""
    known = ~np.isnan(impacts).any(axis=0)
    points = np.zeros((*impacts.T.shape, 4))
    points[:, :, 1] = points[:, :, 2] = impacts.T
    points[~known] = np.nan
    usual = np.where(known, np.median(impacts, axis=0), np.nan)
    return replace(own, impacts=usual, distributions=points, doubt=ASSUMED)


def _times(fresh: Ingredient, scale: float) -> Ingredient:
    nutrients = fresh.nutrients * scale
    nutrients[:, WATER_COLUMN] = 100 - (100 - fresh.nutrients[:, WATER_COLUMN]) * scale
    distributions = fresh.distributions.copy()
    is_lognormal = distributions[:, :, 0] == DISTRIBUTIONS.index(
        "lognormal"
    )  # its second parameter is a ratio
    distributions[:, :, 1:] *= scale
    distributions[:, :, 2][is_lognormal] /= scale
    note = f"{scale:.2g} kg of it a kg, by its state"
    return replace(
        fresh,
        nutrients=nutrients.clip(0, 100),
        impacts=fresh.impacts * scale,
        distributions=distributions,
        option_nutrients=fresh.option_nutrients * scale,
        sources={
            kind: [source | {"link": "; ".join(filter(None, [source["link"], note]))} for source in found]
            for kind, found in fresh.sources.items()
        },
        doubt=float(np.hypot(fresh.doubt, BY_SOLIDS)),
    )


def _dry(nutrients: Floats) -> Floats:
    dry = nutrients.copy()
    dry[:, WATER_COLUMN] = 0
    return dry
