"""The impacts of drawn recipes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from tradewind.food.ingredient import DISTRIBUTIONS, Floats
from tradewind.food.mixture import Draws, Mixture
from tradewind.food.options import Options


@dataclass(frozen=True)
class Factors:
    """Per kg; NaN where there is none. A leaf is one food in all categories."""

    usual: Floats
    """Leaf x category."""
    drawn: dict[int, Floats]
    """Draw x category, for the leaves whose factor differs between draws."""
    noise: Floats | float
    """Draw x leaf."""

    @classmethod
    def draw(
        cls, mixture: Mixture, columns: list[int], draws: Draws, options: Options, rng: Generator
    ) -> Self:
        usual = np.array([ingredient.impacts for ingredient in mixture.ingredients])[:, columns]
        if not options.use_ingredients_impact_uncertainty:
            return cls(usual, {}, 1.0)
        drawn = {}
        for leaf, ingredient in enumerate(mixture.ingredients):
            if not ingredient.distributions.size:
                continue
            choices = draws.choices[:, leaf]
            if (points := ingredient.points) is not None:
                drawn[leaf] = points[:, columns].take((choices * len(points)).astype(int), axis=0)
            else:
                values = _from_distributions(ingredient.distributions[columns], choices, rng)
                drawn[leaf] = np.where(np.isnan(values), usual[leaf], values)
        spread = options.impact_gsd
        return cls(usual, drawn, spread ** rng.standard_normal(draws.shares.shape) if spread > 1 else 1.0)

    def replaced(self, own: dict[int, Floats]) -> "Factors":
        """`own` gives some leaves other factors, in the categories where it is not NaN."""
        usual, drawn = self.usual.copy(), dict(self.drawn)
        for leaf, factors in own.items():
            usual[leaf] = np.where(np.isnan(factors), usual[leaf], factors)
            if leaf in drawn:
                drawn[leaf] = np.where(np.isnan(factors), drawn[leaf], factors)
        return Factors(usual, drawn, self.noise)


class Priced:
    """x = sum of m a, for `quantity` grams of product. A leaf without an a has the average of the others."""

    def __init__(self, factors: Factors, draws: Draws, quantity: float, listed: int) -> None:
        self._kilograms = draws.shares * (draws.mass * (quantity / 1000))[:, None]
        self._noisy, self._lacking = self._kilograms * factors.noise, np.isnan(factors.usual)
        self._fixed = np.where(self._lacking, 0, factors.usual)
        self._fixed[list(factors.drawn)] = 0
        self._drawn = {
            leaf: self._noisy[:, leaf, None] * (np.nan_to_num(drawn) if self._lacking[leaf].any() else drawn)
            for leaf, drawn in factors.drawn.items()
        }
        self.totals: Floats = sum(self._drawn.values(), self._noisy @ self._fixed)
        """Draw x category."""
        self._average = None
        if self._lacking.any():
            # Water that the label does not list says nothing about what an unknown ingredient is like.
            of_listed = self.totals - self._noisy[:, listed:] @ self._fixed[listed:]
            self._average = of_listed / (self._kilograms[:, :listed] @ (1.0 - self._lacking[:listed]))
            self.totals = self.totals + (self._kilograms @ self._lacking.astype(float)) * self._average

    def by_leaf(self, weights: Floats) -> Floats:
        """Leaf x category: what each leaf brings, summed over the draws with a weight for each total."""
        sums = (self._noisy.T @ weights) * self._fixed
        for leaf, brought in self._drawn.items():
            sums[leaf] = np.einsum("dc,dc->c", brought, weights)
        if self._average is not None:
            sums += (self._kilograms.T @ (weights * self._average)) * self._lacking
        return sums


def _from_distributions(distributions: Floats, choices: Floats, rng: Generator) -> Floats:
    counts = (~np.isnan(distributions[:, :, 0])).sum(axis=1)
    shape, first, second, mode = distributions.T
    picked = (choices[:, None] * counts).astype(int), np.arange(len(counts))
    shape, first, second, mode = (part[picked] for part in (shape, first, second, mode))
    luck = rng.uniform(1e-12, 1 - 1e-12, (len(choices), 1))
    span = second - first
    with np.errstate(all="ignore"):  # every formula runs on every row, and only its own rows are kept
        rising = first + np.sqrt(luck * span * (mode - first))
        falling = second - np.sqrt((1 - luck) * span * (second - mode))
        values = {
            "uniform": first + luck * span,
            "triangular": np.where(luck * span < mode - first, rising, falling),
            "normal": first + second * ndtri(luck),
            "lognormal": first * np.abs(second) ** ndtri(luck),
        }
    kinds = [shape == at for at in range(len(DISTRIBUTIONS))]
    return np.select(kinds, [values[name] for name in DISTRIBUTIONS], np.nan)
