"""Drawing and pricing recipes until the geometric mean is known well enough."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tradewind.errors import RecipeCreationError
from tradewind.food.categories import CATEGORIES
from tradewind.food.ingredient import Floats
from tradewind.food.mixture import Draws, Mixture
from tradewind.food.options import Options
from tradewind.food.origins import Origin
from tradewind.food.pricing import Factors, Priced
from tradewind.food.statistics import effective_size, mean_interval, relative_width

_FIRST_BATCH, _LARGEST_BATCH, _MOST_BARREN_BATCHES = 500, 5000, 3
_FIRST_ROUGH_BATCH, _ROUGH_SIZE = 200, 50
TRUSTED_SIZE = 30
"""With a smaller effective sample, the interval's own width is too uncertain to stop on."""


class Sampler(Protocol):
    def draw(self, count: int) -> Draws:
        """That many draws, or fewer if some broke a constraint."""
        ...


class Sizes(NamedTuple):
    """Logarithms of the totals, by category; zero where the sign varies, which leaves no geometric mean."""

    logs: Floats
    mean: Floats
    half_width: Floats
    has_one_sign: NDArray[np.bool_]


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
    sizes: Sizes
    converged: NDArray[np.bool_]

    @cached_property
    def deviations(self) -> Floats:
        """Of the logarithm of each category, between recipes."""
        weights = self.draws.weights
        return np.sqrt(weights @ (self.sizes.logs - self.sizes.mean) ** 2 / weights.sum())


def _has_one_sign(totals: Floats) -> NDArray[np.bool_]:
    if totals.min() > 0:
        return np.ones(totals.shape[1], bool)
    return (totals.min(axis=0) > 0) | (totals.max(axis=0) < 0)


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
    # Where links are in doubt, the range is far wider than any sampling error, so fewer draws will do.
    is_rough = mixture.has_doubt and "confidence_interval_width" not in options.model_fields_set
    most, first = options.most_runs, _FIRST_ROUGH_BATCH if is_rough else _FIRST_BATCH
    done, barren, wanted = 0, 0, options.forced_run_nb or min(max(options.min_run_nb, first), most)
    while True:
        draws = sampler.draw(min(max(wanted - done, 32), _LARGEST_BATCH))
        draws = Draws(*(part[: wanted - done] for part in draws))
        barren = 0 if len(draws.mass) else barren + 1
        if barren == _MOST_BARREN_BATCHES:
            raise RecipeCreationError("Hardly any recipe has the declared percentages.")
        if barren:
            continue
        factors = Factors.draw(mixture, columns, draws, options, rng)
        priced = plain = Priced(factors, draws, options.quantity, mixture.listed)
        if origins:
            own = {o.leaf: np.array([o.factors.get(name, np.nan) for name in categories]) for o in origins}
            priced = Priced(factors.replaced(own), draws, options.quantity, mixture.listed)
            evenly = np.broadcast_to(draws.weights[:, None], priced.totals.shape)
            effects += priced.by_leaf(evenly) - plain.by_leaf(evenly)
        shares += priced.by_leaf(draws.weights[:, None] / np.where(priced.totals == 0, np.inf, priced.totals))
        batches.append((*draws, priced.totals, plain.totals))
        done += len(draws.mass)
        if done < wanted:
            continue

        *parts, totals, without = (
            batches[0] if len(batches) == 1 else map(np.concatenate, zip(*batches, strict=True))
        )
        draws = Draws(*parts)
        one_sign = _has_one_sign(totals)
        logs = np.log(np.abs(totals if one_sign.all() else np.where(one_sign, totals, 1.0)))
        mean, half_width = mean_interval(logs, draws.weights, options.confidence_level)
        excess = relative_width(half_width) / options.confidence_interval_width
        size = effective_size(draws.weights)
        if is_rough:
            excess = np.minimum(excess, (_ROUGH_SIZE / size) ** 0.5)
        if done >= most or (excess.max() < 1 and size >= TRUSTED_SIZE):
            weight = draws.weights.sum()
            sizes = Sizes(logs, mean, half_width, one_sign)
            return Run(
                mixture, origins, draws, totals, without, shares / weight, effects / weight, sizes, excess < 1
            )
        # Few looks, each far apart, so that stopping at a lucky one hardly bends the coverage.
        wanted = int(min(most, done * max(1.15 * excess.max() ** 2, TRUSTED_SIZE / size, 1.5)))
