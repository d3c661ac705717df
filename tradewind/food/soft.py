"""The default sampler: recipes from the prior, weighted by how likely they make the nutrition table."""

import numpy as np
from numpy.random import Generator

from tradewind.errors import RecipeCreationError
from tradewind.food.likelihood import Likelihood, assumed_contents
from tradewind.food.mixture import Draws, Mixture
from tradewind.food.nutrients import NUTRIENTS
from tradewind.food.options import Options
from tradewind.food.prior import Prior
from tradewind.food.statistics import effective_size
from tradewind.food.table import WATER, Floats
from tradewind.food.tuning import Tuning

_PILOT, _MOST_CANDIDATES, _CELLS_AT_ONCE = 1024, 48, 100_000
_HEAVY_LOSS_ODDS = 0.05
_PINCH, _LEADING = 0.002, 8


class SoftSampler:
    """A draw is one of several candidates, picked by likelihood, and weighs as much as they do on average.

    That keeps draws independent and properly weighted, and makes their weights far more even.
    """

    def __init__(
        self, mixture: Mixture, options: Options, tuning: Tuning, rng: Generator, keep_order: bool = True
    ) -> None:
        self._mixture, self._options, self._tuning, self._rng = mixture, options, tuning, rng
        self._prior = Prior(mixture, tuning, keep_order)
        self._likelihood = Likelihood(mixture, options, tuning) if mixture.label.nutrition else None
        contents = dict(zip(NUTRIENTS, assumed_contents(mixture).T / 100, strict=True))
        self._water, listed = contents["water"], np.arange(len(mixture.leaves)) < mixture.listed
        bulk = tuning.moist_bulk * self._water + tuning.protein_bulk * contents["proteins"]
        bulk -= tuning.sugar_scarcity * contents["sugars"]
        self._bulk = np.where(listed, bulk, bulk[listed].mean())
        # Far down a long list, or inside a compound, anything may be a trace.
        leading = np.array([leaf in mixture.label.ingredients[:_LEADING] for leaf in mixture.leaves])
        is_water = np.array([leaf.id == WATER for leaf in mixture.leaves])
        weighty = tuning.fat_power * contents["fat"] + tuning.protein_power * contents["proteins"]
        self._powers = leading * (weighty + tuning.water_power * is_water)

        *_, pilot = self._candidates(_PILOT, 1, rng.random((_PILOT, len(mixture.leaves))))
        if np.isneginf(pilot).all():
            raise RecipeCreationError("No recipe has the declared percentages in the order of the label.")
        self._offset = pilot.max()
        useful = effective_size(np.exp(pilot - self._offset).ravel()) / _PILOT
        self._per_draw = 1 if useful > 0.99 else min(round(3 / useful), _MOST_CANDIDATES)

    def draw(self, count: int) -> Draws:
        step = max(_CELLS_AT_ONCE // (self._per_draw * len(self._mixture.leaves)), 50)
        parts = [self._picked(min(step, count - done)) for done in range(0, count, step)]
        return Draws(*map(np.concatenate, zip(*parts, strict=True)))

    def _picked(self, count: int) -> Draws:
        choices = self._rng.random((count, len(self._mixture.leaves)))
        shares, mass, log_weights = self._candidates(count, self._per_draw, choices)
        running = np.exp(np.minimum(log_weights - self._offset, 300)).cumsum(axis=1)
        picks = (running > self._rng.random((count, 1)) * running[:, -1:]).argmax(axis=1)
        kept = running[:, -1] > 0
        columns = (np.arange(count) * self._per_draw + picks)[kept]
        weights = (
            running[kept, -1] / self._per_draw if self._options.confidence_weighting else np.ones(kept.sum())
        )
        return Draws(shares[:, columns].T, mass[columns], weights, choices[kept])

    def _candidates(self, count: int, each: int, choices: Floats) -> tuple[Floats, Floats, Floats]:
        shares, sound = self._prior.draw(count * each, self._rng)
        mass = self._mass(shares)
        log_weights = np.where(sound, self._log_usualness(shares), -np.inf)
        if self._likelihood:
            log_weights += self._likelihood.log(shares * mass, choices)
        return shares, mass, log_weights.reshape(count, each)

    def _mass(self, shares: Floats) -> Floats:
        """M = 1 / (1 - E w), where a part E of the recipe's water w is lost."""
        mixture, tuning, count = self._mixture, self._tuning, shares.shape[1]
        if mixture.fixed_mass:
            return np.full(count, mixture.fixed_mass)
        luck = self._rng.random(count)
        if most := mixture.label.maximum_evaporation:  # cheese and butter: every concentration is as likely
            lost = 1 - 1 / (1 + luck * most / (1 - most))
        else:
            odds = [tuning.unheated, 1 - _HEAVY_LOSS_ODDS, 1]
            lost = mixture.maximum_evaporation * np.interp(luck, odds, [0, tuning.usual_evaporation, 1])
        return 1 / (1 - lost * (self._water @ shares))

    def _log_usualness(self, shares: Floats) -> Floats:
        """Favours what recipes are usually like, and the percentages that enough other labels declare."""
        mixture = self._mixture
        total = self._bulk @ shares + self._powers @ np.log((shares + _PINCH).astype(np.float32))
        for leaf, ingredient, share in zip(
            mixture.leaves[: mixture.listed], mixture.ingredients, shares, strict=False
        ):
            if not leaf.percent and ingredient.declared:
                times, typical, spread = ingredient.declared
                if times >= self._options.min_prct_dist_size:
                    distance = np.log(100 * share / typical + 1e-12) / max(np.log(spread), 0.1)
                    total -= 2 * np.log1p(distance**2 / 3)
        return total
