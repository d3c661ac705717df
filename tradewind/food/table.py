"""The ingredient table in memory: frames, cut into arrays one ingredient at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.food.categories import CATEGORIES
from tradewind.food.names import candidate_names
from tradewind.food.nutrients import NUTRIENTS, ON_LABELS
from tradewind.tables import Table
from tradewind.tables import food as tables

Floats = NDArray[np.float64]
WATER = "en:water"
DISTRIBUTIONS = ("uniform", "triangular", "normal", "lognormal")
_POSITION = {name: position for position, name in enumerate(CATEGORIES)}


@dataclass(frozen=True)
class Ingredient:
    """What is not known is NaN."""

    nutrients: Floats
    """Value, minimum and maximum of each of `NUTRIENTS`."""
    impacts: Floats
    """Per kg, for each of `CATEGORIES`."""
    distributions: Floats
    """Category x option x (place in `DISTRIBUTIONS`, first, second, mode)."""
    option_nutrients: Floats
    """Option x `ON_LABELS`; it has no rows if the options' nutrients are not known."""
    sources: dict[str, list[dict[str, Any]]]
    allergen: bool = False
    declared: tuple[int, float, float] | None = None
    """Count, geometric mean and geometric deviation of the percentages that labels give it."""

    @cached_property
    def has_nutrition(self) -> bool:
        return not np.isnan(self.nutrients).all()

    @cached_property
    def has_impacts(self) -> bool:
        return not np.isnan(self.impacts).all()


class IngredientTable:
    """`note` is a caveat that every result carries, such as that the table is invented."""

    def __init__(self, frames: Mapping[Table, pl.DataFrame], note: str | None = None) -> None:
        every = (*tables.INGREDIENT_TABLES, tables.INGREDIENT_ORIGINS)
        self.frames = {table: table.arrange(frames.get(table, table.empty())) for table in every}
        self.note = note
        self._spans = {table: _spans(frame.to_series(0)) for table, frame in self.frames.items()}
        self._ingredients: dict[str, Ingredient] = {}
        scales = self.frames[tables.INGREDIENT_IMPACTS].select("category", "method", "unit").unique()
        self.methods = dict(scales.select("category", "method").iter_rows())
        self.units = dict(scales.select("category", "unit").iter_rows())

    def __contains__(self, ingredient: str) -> bool:
        return ingredient in self._spans[tables.INGREDIENTS]

    def __getitem__(self, ingredient: str) -> Ingredient:
        key = ingredient if ingredient in self else ""
        if key not in self._ingredients:
            self._ingredients[key] = self._cut(key)
        return self._ingredients[key]

    def rows(self, table: Table, key: str) -> list[tuple[Any, ...]]:
        """The rows whose first column is `key`."""
        span = self._spans[table].get(key)
        return self.frames[table].slice(*span).rows() if span else []

    def by_name(self, unknown_id: str) -> str | None:
        """The ingredient that an id outside the taxonomy most likely means."""
        found = (self.rows(tables.INGREDIENT_NAMES, name) for name in candidate_names(unknown_id))
        return next((rows[0][1] for rows in found if rows), None)

    def _cut(self, key: str) -> Ingredient:
        nutrients = np.full((3, len(NUTRIENTS)), np.nan)
        for _, nutrient, *values in self.rows(tables.INGREDIENT_NUTRIENTS, key):
            nutrients[:, NUTRIENTS.index(nutrient)] = values
        impacts = np.full(len(CATEGORIES), np.nan)
        for _, category, *_, amount in self.rows(tables.INGREDIENT_IMPACTS, key):
            impacts[_POSITION[category]] = amount

        drawn = self.rows(tables.INGREDIENT_DISTRIBUTIONS, key)
        options = max((row[2] + 1 for row in drawn), default=0)
        distributions = np.full((len(CATEGORIES), options, 4), np.nan)
        for _, category, option, shape, *parameters in drawn:
            distributions[_POSITION[category], option] = np.array(
                [DISTRIBUTIONS.index(shape), *parameters], float
            )
        contents = self.rows(tables.OPTION_NUTRIENTS, key)
        option_nutrients = np.full((options if contents else 0, len(ON_LABELS)), np.nan)
        for _, option, nutrient, value in contents:
            option_nutrients[option, ON_LABELS.index(nutrient)] = value

        sources: dict[str, list[dict[str, Any]]] = {"environmental_impact": [], "nutrition": []}
        for _, kind, _, *source in self.rows(tables.INGREDIENT_SOURCES, key):
            sources[kind].append(dict(zip(("database", "code", "entry", "link"), source, strict=True)))
        [(_, _, allergen, times, typical, spread)] = self.rows(tables.INGREDIENTS, key) or [(None,) * 6]
        declared = (times, typical, spread) if times and typical and spread else None
        return Ingredient(
            nutrients, impacts, distributions, option_nutrients, sources, bool(allergen), declared
        )


def _spans(keys: pl.Series) -> dict[str, tuple[int, int]]:
    runs = keys.rle().struct.unnest()
    starts = runs["len"].cum_sum() - runs["len"]
    return dict(
        zip(runs["value"].to_list(), zip(starts.to_list(), runs["len"].to_list(), strict=True), strict=True)
    )
