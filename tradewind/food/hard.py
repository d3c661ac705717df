"""PEFAP's feasible recipes, drawn uniformly and weighted by its confidence score.

With z = 1/M, the mass of product for a unit of mass put in, its constraints are linear in the shares and z.
"""

from itertools import pairwise

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tradewind.errors import RecipeCreationError
from tradewind.food.ingredient import Floats
from tradewind.food.label import Node, walk
from tradewind.food.mixture import MOST_ADDED_WATER, Draws, Mixture
from tradewind.food.nutrients import MAIN, NUTRIENTS, WATER_COLUMN, slack, tolerance
from tradewind.food.options import Options
from tradewind.food.percentages import FREE_ORDER_BELOW, declared_range, ordered
from tradewind.food.polytope import Polytope, inner_point

ROOM = 0.8
"""A relaxation leaves room if this part of it already admits a recipe."""
MOST_LEAVES = 150
"""The time of a draw grows with the cube of this."""
_ROUNDOFF = 1e-5
_BEST_SCORE = 10.0
"""A closer match than about a gram earns no more, so that no few draws decide the result."""
_DRY = [NUTRIENTS.index(name) for name in (*MAIN, "other", "ash")]


class HardSampler:
    """`with_room` refuses a relaxation that only just admits a recipe, since all its draws would be alike."""

    def __init__(self, mixture: Mixture, options: Options, rng: Generator, with_room: bool = False) -> None:
        self._mixture, self._options, self._rng = mixture, options, rng
        size = len(mixture.leaves)
        _, low, high = mixture.contents / 100
        self._low = np.nan_to_num(low)
        self._high = np.where(np.isnan(high), [0.1 if name == "ash" else 1.0 for name in NUTRIENTS], high)
        # A point (shares, z) is origin + basis y. The last share, and a known z, are not free.
        self._origin = np.append(np.eye(size)[-1], 1 / mixture.fixed_mass if mixture.fixed_mass else 0.0)
        basis = np.delete(np.eye(size + 1), size - 1, axis=1)
        basis[size - 1, : size - 1] = -1
        self._basis = basis[:, :-1] if mixture.fixed_mass else basis

        relaxation = options.const_relax_coef
        inside = inner_point(*self._faces(relaxation * (ROOM if with_room else 1)), options.solver_time_limit)
        self._polytope = Polytope(*self._faces(relaxation), inside)

    def draw(self, count: int) -> Draws:
        points = self._origin[:, None] + self._basis @ self._polytope.draw(count, self._rng)
        shares, mass = points[:-1].T, 1 / points[-1]
        weights = np.ones(count)
        if self._mixture.label.nutrition:
            kept = self._has_an_evaporation(shares * mass[:, None])
            if not kept.any():
                raise RecipeCreationError("No recipe loses the water that the nutrition table implies.")
            shares, mass, weights = shares[kept], mass[kept], weights[kept]
            if self._options.confidence_weighting:
                weights = np.minimum(self._scores(shares, mass), _BEST_SCORE)
        return Draws(shares, mass, weights, self._rng.random(shares.shape))

    def _faces(self, relaxation: float) -> tuple[Floats, Floats]:
        """A row r means r . (shares, z) <= 0. Since the shares sum to 1, it needs no constant."""
        rows = np.array([*self._label_rows(), *self._nutrition_rows(relaxation)])
        matrix, limits = rows @ self._basis, -rows @ self._origin
        idle = (np.abs(matrix).max(axis=1) < 1e-12) & (limits >= 0)
        return matrix[~idle], limits[~idle]

    def _label_rows(self) -> list[Floats]:
        mixture = self._mixture
        *by_leaf, product = np.eye(len(mixture.leaves) + 1)
        unit = np.array(by_leaf)
        whole = unit.sum(axis=0)

        def share(node: Node) -> Floats:
            return unit[mixture.columns_of(node)].sum(axis=0)

        rows = [*-unit, *[unit[-1] - MOST_ADDED_WATER * whole] * mixture.adds_water]
        for parent in [None, *walk(mixture.label.ingredients)]:
            nodes = parent.children if parent else mixture.label.ingredients
            chain, capped = ordered(nodes, top_level=parent is None)
            rows += [share(nodes[b]) - share(nodes[a]) for a, b in pairwise(chain)]
            rows += [share(nodes[at]) - FREE_ORDER_BELOW / 100 * whole for at in capped]
            for node in nodes:
                if node.percent:
                    (low, high), base = (
                        declared_range(node),
                        share(parent) if parent and node.of_parent else whole,
                    )
                    rows += [low * base - share(node), share(node) - high * base]
                elif node.grams:
                    low, high = ((node.grams + end) / 100 * product for end in (-0.5, 0.5))
                    rows += [low - share(node), share(node) - high]
        return rows

    def _nutrition_rows(self, r: float) -> list[Floats]:
        mixture, low, high = self._mixture, self._low, self._high
        if not mixture.label.nutrition:
            return []
        most_lost, ones, loose = mixture.maximum_evaporation, np.ones(len(low)), r + _ROUNDOFF
        water_low, water_high = low[:, WATER_COLUMN], high[:, WATER_COLUMN]
        dry_low, dry_high = low[:, _DRY].sum(axis=1), high[:, _DRY].sum(axis=1)
        # Water and total mass, with the evaporation eliminated; then each nutrient.
        rows = [
            (1 - most_lost * water_high, -1 - loose),
            ((1 - most_lost) * water_low + dry_low, -1 - loose),
            (-water_high - dry_high, 1 - loose),
            (water_low + dry_low - 1, -2 * loose),
            (1 - water_high - dry_high, -2 * loose),
        ]
        if not mixture.fixed_mass:
            rows += [((1 - most_lost) * ones, -1.0), (-ones, max(0.99, 1 - r))]
        for name, grams in mixture.label.nutrition.items():
            column, margin = NUTRIENTS.index(name), tolerance(name, grams) + slack(name, r)
            rows += [(low[:, column], -(grams + margin) / 100), (-high[:, column], (grams - margin) / 100)]
        return [np.append(*row) for row in rows]

    def _has_an_evaporation(self, masses: Floats) -> NDArray[np.bool_]:
        """The two conditions on the evaporation E that are not linear."""
        r = self._options.const_relax_coef + 2 * _ROUNDOFF
        water_low, water_high = (masses @ end[:, WATER_COLUMN] + 1e-12 for end in (self._low, self._high))
        dry_low, dry_high = (masses @ end[:, _DRY].sum(axis=1) for end in (self._low, self._high))
        least = np.maximum(1 - 1 / masses.sum(axis=1), 1 - (1 + r - dry_low) / water_low)
        return least <= 1 - (1 - r - dry_high) / water_high

    def _scores(self, shares: Floats, mass: Floats) -> Floats:
        mixture = self._mixture
        values = mixture.contents[0]
        shared = [name for name in MAIN if name in mixture.label.nutrition]
        shared = [
            name for name in shared if not np.isnan(values[: mixture.listed, NUTRIENTS.index(name)]).all()
        ]
        if not shared:
            return np.ones(len(mass))
        contents = values[:, [NUTRIENTS.index(name) for name in shared]]
        recipe = mass[:, None] * (shares @ np.nan_to_num(contents)) / (shares @ ~np.isnan(contents))
        label = np.array([mixture.label.nutrition[name] for name in shared])
        factor = self._options.confidence_score_weighting_factor
        return confidence_score(recipe - label, mass, mixture.maximum_evaporation, factor)


def confidence_score(gaps: Floats, mass: Floats, maximum_evaporation: float, factor: float) -> Floats:
    """s = 1 / (k D + B), from the gaps between recipe and label in g per 100 g, and the mass put in."""
    distance = np.sqrt(np.maximum(np.round((gaps / 100) ** 2, 6), 1e-7).sum(axis=1) / 2)
    most_excess = max(1 / (1 - maximum_evaporation) - 1, 1e-9)
    return 1 / (factor * distance + np.where(mass < 1, (1 - mass) / 0.5, (mass - 1) / most_excess))
