"""A checked label as arrays over its leaves: what both samplers start from, and what they return."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np

from tradewind.food.ingredient import NO_DATA, Floats, Ingredient
from tradewind.food.label import Label, Node, leaves, walk
from tradewind.food.nutrients import NUTRIENTS, WATER_COLUMN
from tradewind.food.options import Options
from tradewind.food.table import WATER, IngredientTable

MOST_ADDED_WATER = 0.05
"""Water up to this share need not be declared."""


class Draws(NamedTuple):
    """Independent weighted recipes, one in each row."""

    shares: Floats
    """Of the mass put in, by leaf."""
    mass: Floats
    """Put in for one unit of product."""
    weights: Floats
    choices: Floats
    """By leaf, a number in [0, 1) that picks one of its alternative foods."""


@dataclass(frozen=True)
class Mixture:
    """If `adds_water`, the last leaf is water that the label does not list."""

    label: Label
    leaves: list[Node]
    ingredients: list[Ingredient]
    adds_water: bool
    maximum_evaporation: float
    fixed_mass: float | None

    @classmethod
    def of(cls, label: Label, table: IngredientTable, options: Options) -> Self:
        nodes = leaves(label.ingredients)
        adds_water = not label.is_category and all(node.id != WATER for node in label.ingredients)
        if adds_water:
            nodes.append(Node(WATER, food=_plain_water(table[WATER])))
        evaporation = label.maximum_evaporation or options.maximum_evaporation
        # Only nutrition, or a weight on the label, can tell how much water was lost.
        unknowable = None if (label.nutrition and evaporation) or label.ingredients[0].grams else 1.0
        mass = options.total_mass_used / 100 if options.total_mass_used else unknowable
        return cls(label, nodes, [node.food for node in nodes], adds_water, evaporation, mass)

    @cached_property
    def contents(self) -> Floats:
        """(Value, minimum, maximum) x leaf x nutrient, in g per 100 g; NaN if not known."""
        return np.array([ingredient.nutrients for ingredient in self.ingredients]).swapaxes(0, 1)

    @cached_property
    def has_doubt(self) -> bool:
        """Some link is a judgement. A table of the user's own factors is taken at its word."""
        return any(ingredient.doubt for ingredient in self.ingredients)

    @property
    def listed(self) -> int:
        return len(self.leaves) - self.adds_water

    def columns_of(self, node: Node) -> slice:
        """The leaves under a node lie side by side."""
        return self._columns[node]

    @cached_property
    def _columns(self) -> dict[Node, slice]:
        columns = {leaf: slice(place, place + 1) for place, leaf in enumerate(self.leaves)}
        for node in reversed(walk(self.label.ingredients)):
            if node.children:
                columns[node] = slice(columns[node.children[0]].start, columns[node.children[-1]].stop)
        return columns


@lru_cache(maxsize=8)
def _plain_water(known: Ingredient) -> Ingredient:
    nutrients = np.zeros((3, len(NUTRIENTS)))
    nutrients[:, WATER_COLUMN] = 100
    return replace(
        known,
        nutrients=nutrients,
        impacts=np.nan_to_num(known.impacts),
        distributions=NO_DATA.distributions,
        option_nutrients=NO_DATA.option_nutrients,
    )
