"""The ingredient table in memory: frames, cut into arrays one ingredient at a time."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from tradewind.food.categories import CATEGORIES, CLIMATE, slug
from tradewind.food.ingredient import DISTRIBUTIONS, NO_DATA, Ingredient, Sources, doubt_of
from tradewind.food.nutrients import NUTRIENTS, ON_LABELS
from tradewind.food.spelling import Vocabulary, stem
from tradewind.tables import Table
from tradewind.tables import food as tables

WATER = "en:water"
_POSITION = {name: position for position, name in enumerate(CATEGORIES)}
Row = tuple[Any, ...]


class IngredientTable:
    """`note` is a caveat that every result carries, and `origins_note` one for results that use origins."""

    def __init__(
        self, frames: Mapping[Table, pl.DataFrame], note: str | None = None, origins_note: str | None = None
    ) -> None:
        every = (*tables.INGREDIENT_TABLES, tables.INGREDIENT_ORIGINS)
        self.frames = {table: table.arrange(frames.get(table, table.empty())) for table in every}
        self.note, self.origins_note = note, origins_note
        self._spans: dict[str, dict[str, tuple[int, int]]] = {}
        self.ids: list[str] = self.frames[tables.INGREDIENTS]["ingredient"].to_list()
        self._known = set(self.ids)
        self._ingredients: dict[str, Ingredient] = {}
        scales = self.frames[tables.INGREDIENT_IMPACTS].select("category", "method", "unit").unique()
        self.methods = dict(scales.select("category", "method").iter_rows())
        self.units = dict(scales.select("category", "unit").iter_rows())

    def __contains__(self, ingredient: str) -> bool:
        return ingredient in self._known

    def __getitem__(self, ingredient: str) -> Ingredient:
        if ingredient not in self._known:
            return NO_DATA
        if ingredient not in self._ingredients:
            self._ingredients[ingredient] = self._cut(ingredient)
        return self._ingredients[ingredient]

    def rows(self, table: Table, key: str) -> list[Row]:
        """The rows whose first column is `key`."""
        if table.name not in self._spans:
            self._spans[table.name] = _spans(self.frames[table].to_series(0))
        span = self._spans[table.name].get(key)
        return self.frames[table].slice(*span).rows() if span else []

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """A table without names, such as one in PEFAP's format, still has its ids."""
        names = self.frames[tables.INGREDIENT_NAMES]
        ids = {f"{name[:3]}{slug(name[3:])}": name for name in self.ids if name[2:3] == ":"}
        spelt = dict(zip(names["name"].to_list(), names["ingredient"].to_list(), strict=True))
        return Vocabulary(ids | spelt, set(self.frames[tables.INGREDIENT_IMPACTS]["ingredient"].unique()))

    @cached_property
    def origins(self) -> dict[str, dict[tuple[str, str], list[Row]]]:
        """By ingredient, then by role and country: the rest of each row."""
        found: dict[str, dict[tuple[str, str], list[Row]]] = defaultdict(lambda: defaultdict(list))
        for row in self.frames[tables.INGREDIENT_ORIGINS].iter_rows():
            found[row[0]][row[1:3]].append(row[3:])
        return found

    def whole_food(self, code: str) -> Ingredient | None:
        """A food of Agribalyse, by its code."""
        if not (rows := self.rows(tables.FOOD_FARMS, code)):
            return None
        impacts = NO_DATA.impacts.copy()
        for *_, category, amount in rows:
            impacts[_POSITION[category]] = amount
        source = {
            "database": "agribalyse",
            "code": code,
            "entry": rows[0][1],
            "link": "the product's category",
        }
        return replace(NO_DATA, impacts=impacts, sources={"environmental_impact": [source], "nutrition": []})

    def food_named(self, text: str) -> str | None:
        """Of Agribalyse's foods that start with these words, such as its pizzas, the median for climate."""
        codes = self._foods_by_words.get(_stems(text))
        return codes[(len(codes) - 1) // 2] if codes else None

    @cached_property
    def _foods_by_words(self) -> dict[frozenset[str], list[str]]:
        farms = self.frames[tables.FOOD_FARMS].filter(category=CLIMATE).sort("amount", "code")
        found = defaultdict(list)
        for code, entry in farms.select("code", "entry").iter_rows():
            head, *qualifiers = re.split(r"[,(]| with | w | or ", entry)
            for name in (head, *(f"{head} {qualifier}" for qualifier in qualifiers[:1])):
                found[_stems(name)].append(code)
        return found

    def _cut(self, key: str) -> Ingredient:
        nutrients, impacts = NO_DATA.nutrients.copy(), NO_DATA.impacts.copy()
        for _, nutrient, *values in self.rows(tables.INGREDIENT_NUTRIENTS, key):
            nutrients[:, NUTRIENTS.index(nutrient)] = values
        for _, category, *_, amount in self.rows(tables.INGREDIENT_IMPACTS, key):
            impacts[_POSITION[category]] = amount

        drawn = self.rows(tables.INGREDIENT_DISTRIBUTIONS, key)
        options = max((row[2] + 1 for row in drawn), default=0)
        distributions = np.full((len(CATEGORIES), options, 4), np.nan)
        if drawn:
            _, categories, places, shapes, *parameters = zip(*drawn, strict=True)
            values = np.array([list(map(DISTRIBUTIONS.index, shapes)), *parameters], float)
            distributions[[_POSITION[name] for name in categories], places] = values.T
        contents = self.rows(tables.OPTION_NUTRIENTS, key)
        option_nutrients = np.full((options if contents else 0, len(ON_LABELS)), np.nan)
        for _, option, nutrient, value in contents:
            option_nutrients[option, ON_LABELS.index(nutrient)] = value

        sources: Sources = {"environmental_impact": [], "nutrition": []}
        for _, kind, _, *source in self.rows(tables.INGREDIENT_SOURCES, key):
            sources[kind].append(dict(zip(("database", "code", "entry", "link"), source, strict=True)))
        [(_, _, allergen, times, typical, spread)] = self.rows(tables.INGREDIENTS, key)
        declared = (times, typical, spread) if times and typical and spread else None
        arrays = (nutrients, impacts, distributions, option_nutrients)
        return Ingredient(*arrays, sources, bool(allergen), declared, doubt_of(key, sources))


def _stems(text: str) -> frozenset[str]:
    return frozenset(map(stem, slug(text[:200]).split("-")))


def _spans(keys: pl.Series) -> dict[str, tuple[int, int]]:
    runs = keys.rle().struct.unnest()
    starts = runs["len"].cum_sum() - runs["len"]
    return dict(
        zip(runs["value"].to_list(), zip(starts.to_list(), runs["len"].to_list(), strict=True), strict=True)
    )
