"""Drawing and pricing recipes until the geometric mean is known well enough."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tradewind.errors import RecipeCreationError
from tradewind.food.categories import CATEGORIES
from tradewind.food.mixture import Draws, Mixture
from tradewind.food.options import Options
from tradewind.food.origins import Origin
from tradewind.food.pricing import draw_factors, price
from tradewind.food.statistics import effective_size, mean_interval, relative_width
from tradewind.food.table import Floats

_FIRST_BATCH, _LARGEST_BATCH, _MOST_BARREN_BATCHES = 500, 5000, 3
TRUSTED_SIZE = 30
"""With a smaller effective sample, the interval's own width is too uncertain to stop on."""


class Sampler(Protocol):
    def draw(self, count: int) -> Draws:
        """That many draws, or fewer if some broke a constraint."""
        ...


@dataclass(frozen=True)
class Run:
    mixture: Mixture
    origins: list[Origin]
    draws: Draws
    totals: Floats
    """Draw x category."""
    totals_without_origins: Floats
    impact_shares: Floats
    """Leaf x category: the weighted mean of its share of the impact."""
    origin_effects: Floats
    """Leaf x category: the weighted mean of what its origin adds."""
    converged: NDArray[np.bool_]


def has_one_sign(totals: Floats) -> NDArray[np.bool_]:
    return (totals.min(axis=0) > 0) | (totals.max(axis=0) < 0)


def log_sizes(totals: Floats) -> Floats:
    """Zero in a category that has no geometric mean."""
    return np.log(np.where(has_one_sign(totals), np.abs(totals), 1.0))


def simulate(
    sampler: Sampler,
    mixture: Mixture,
    categories: list[str],
    origins: list[Origin],
    options: Options,
    rng: Generator,
) -> Run:
    columns = [list(CATEGORIES).index(name) for name in categories]
    batches: list[tuple[Floats, ...]] = []
    shares, effects = np.zeros((2, len(mixture.leaves), len(columns)))
    most = options.most_runs
    done, barren, wanted = 0, 0, options.forced_run_nb or min(max(options.min_run_nb, _FIRST_BATCH), most)
    while True:
        draws = sampler.draw(min(max(wanted - done, 32), _LARGEST_BATCH))
        draws = Draws(*(part[: wanted - done] for part in draws))
        barren = 0 if len(draws.mass) else barren + 1
        if barren == _MOST_BARREN_BATCHES:
            raise RecipeCreationError("Hardly any recipe has the declared percentages.")
        if barren:
            continue
        factors = draw_factors(mixture, columns, draws, options, rng)
        priced = plain = price(factors, draws, options.quantity, mixture.listed)
        if origins:
            for origin in origins:
                own = np.array([origin.factors.get(name, np.nan) for name in categories])
                factors[origin.leaf] = np.where(np.isnan(own), factors[origin.leaf], own)
            priced = price(factors, draws, options.quantity, mixture.listed)
            effects += draws.weights @ (priced.by_leaf - plain.by_leaf)
        per_total = draws.weights[:, None] / np.where(priced.totals == 0, np.inf, priced.totals)
        shares += np.einsum("ldc,dc->lc", priced.by_leaf, per_total)
        batches.append((*draws, priced.totals, plain.totals))
        done += len(draws.mass)
        if done < wanted:
            continue

        *parts, totals, without = map(np.concatenate, zip(*batches, strict=True))
        draws = Draws(*parts)
        _, half_width = mean_interval(log_sizes(totals), draws.weights, options.confidence_level)
        excess = relative_width(half_width) / options.confidence_interval_width
        size = effective_size(draws.weights)
        if done >= most or (excess.max() < 1 and size >= TRUSTED_SIZE):
            weight = draws.weights.sum()
            return Run(
                mixture, origins, draws, totals, without, shares / weight, effects / weight, excess < 1
            )
        # Few looks, each far apart, so that stopping at a lucky one hardly bends the coverage.
        wanted = int(min(most, done * max(1.15 * excess.max() ** 2, TRUSTED_SIZE / size, 1.5)))
