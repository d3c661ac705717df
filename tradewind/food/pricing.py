"""The impacts of drawn recipes."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from tradewind.food.mixture import Draws, Mixture
from tradewind.food.options import Options
from tradewind.food.table import DISTRIBUTIONS, Floats


class Priced(NamedTuple):
    """Both have a row for each draw and a column for each category."""

    totals: Floats
    by_leaf: Floats
    """Leaves first. An ingredient without a factor has the average of those with one."""


def draw_factors(
    mixture: Mixture, columns: list[int], draws: Draws, options: Options, rng: Generator
) -> Floats:
    """Leaf x draw x category, per kg; NaN where there is none. A leaf is one food in all categories."""
    count = len(draws.mass)
    factors = np.empty((len(mixture.leaves), count, len(columns)))
    for leaf, ingredient in enumerate(mixture.ingredients):
        factors[leaf] = ingredient.impacts[columns]
        if options.use_ingredients_impact_uncertainty and ingredient.distributions.size:
            drawn = _from_distributions(ingredient.distributions[columns], draws.choices[:, leaf], rng)
            factors[leaf] = np.where(np.isnan(drawn), factors[leaf], drawn)
    if options.use_ingredients_impact_uncertainty and options.impact_gsd > 1:
        factors *= options.impact_gsd ** rng.standard_normal((len(factors), count, 1))
    return factors


def price(factors: Floats, draws: Draws, quantity: float, listed: int) -> Priced:
    """x = (sum of m a) * (total mass / mass with a known a), for `quantity` grams of product."""
    kilograms = (draws.shares * draws.mass[:, None]).T * quantity / 1000
    known = ~np.isnan(factors[:, 0])
    by_leaf = kilograms[:, :, None] * factors
    if not known.all():
        np.copyto(by_leaf, 0, where=~known[:, None])
        # Water that the label does not list says nothing about what an unknown ingredient is like.
        average = by_leaf[:listed].sum(axis=0) / (kilograms[:listed].T @ known[:listed])
        for leaf in np.flatnonzero(~known.all(axis=1)):
            by_leaf[leaf] += kilograms[leaf, :, None] * average * ~known[leaf]
    return Priced(by_leaf.sum(axis=0), by_leaf)


def _from_distributions(distributions: Floats, choices: Floats, rng: Generator) -> Floats:
    counts = (~np.isnan(distributions[:, :, 0])).sum(axis=1)
    shape, first, second, mode = distributions.T
    if (counts == len(shape)).all() and not shape.any() and (first == second).all():  # single points
        return first[(choices * len(shape)).astype(int)]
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
