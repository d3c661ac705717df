"""The default sampler: recipes from the prior, weighted by how likely they make the nutrition table."""

import numpy as np
from numpy.random import Generator

from tradewind.errors import RecipeCreationError
from tradewind.food.ingredient import Floats
from tradewind.food.likelihood import Likelihood, assumed_contents
from tradewind.food.mixture import Draws, Mixture
from tradewind.food.names import is_binder
from tradewind.food.nutrients import NUTRIENTS
from tradewind.food.options import Options
from tradewind.food.prior import Prior, trace_of
from tradewind.food.table import WATER
from tradewind.food.tuning import Tuning

_MOST_CANDIDATES, _FEWEST_CANDIDATES, _CELLS_A_DRAW, _CELLS_AT_ONCE = 24, 3, 80, 100_000
_HEAVY_LOSS_ODDS, _YIELD_SPREAD = 0.05, 0.08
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
        assumed, size = assumed_contents(mixture), len(mixture.leaves)
        self._likelihood = Likelihood(mixture, assumed, options, tuning) if mixture.label.nutrition else None
        contents: dict[str, np.ndarray] = dict(
            zip(NUTRIENTS, (assumed.T / 100).astype(np.float32), strict=True)
        )
        self._water = contents["water"]
        self._solids = sum((contents[name] for name in mixture.label.solids), np.zeros(size, np.float32))
        self._bulk = tuning.moist_bulk * self._water + tuning.protein_bulk * contents["proteins"]
        self._bulk -= tuning.sugar_scarcity * contents["sugars"]
        self._bulk[mixture.listed :] = self._bulk[: mixture.listed].mean()
        # Far down a long list, or inside a compound, anything may be a trace.
        leading = [
            (mixture.columns_of(node).start, node.id == WATER)
            for node in mixture.label.ingredients[:_LEADING]
            if not (node.children or is_binder(node.id) or trace_of(node, mixture.label.nutrition))
        ]
        self._leading = [at for at, _ in leading]
        weighty = tuning.fat_power * contents["fat"] + tuning.protein_power * contents["proteins"]
        self._powers = weighty[self._leading] + np.array(
            [tuning.water_power * w for _, w in leading], np.float32
        )
        # A long list gets fewer candidates: each costs more, and each of its ingredients matters less.
        most = _MOST_CANDIDATES if self._likelihood else _FEWEST_CANDIDATES
        self._per_draw = min(max(_CELLS_A_DRAW // size, _FEWEST_CANDIDATES), most)
        self._offset = -np.inf

    def draw(self, count: int) -> Draws:
        step = max(_CELLS_AT_ONCE // (self._per_draw * len(self._mixture.leaves)), 50)
        parts = [self._picked(min(step, count - done)) for done in range(0, count, step)]
        return parts[0] if len(parts) == 1 else Draws(*map(np.concatenate, zip(*parts, strict=True)))

    def _picked(self, count: int) -> Draws:
        choices = self._rng.random((count, len(self._mixture.leaves)))
        shares, mass, log_weights = self._candidates(self._per_draw, choices)
        if self._offset == -np.inf:
            self._offset = float(log_weights.max())
        if self._offset == -np.inf:
            raise RecipeCreationError("No recipe has the declared percentages in the order of the label.")
        running = np.exp(np.minimum(log_weights - self._offset, 60)).astype(float)
        for turn in range(1, self._per_draw):
            running[turn] += running[turn - 1]
        picks = (running[:-1] <= self._rng.random(count) * running[-1]).sum(axis=0)
        kept = running[-1] > 0
        columns = (picks * count + np.arange(count))[kept]
        weights = (
            running[-1, kept] / self._per_draw if self._options.confidence_weighting else np.ones(kept.sum())
        )
        picked = shares.take(columns, axis=1).astype(float)
        picked /= picked.sum(axis=0)
        return Draws(picked.T, mass[columns].astype(float), weights, choices if kept.all() else choices[kept])

    def _candidates(self, each: int, choices: Floats) -> tuple[Floats, Floats, Floats]:
        """`each` turns of a candidate for every row of `choices`."""
        shares, sound = self._prior.draw(each * len(choices), self._rng)
        if self._mixture.label.ingredients[0].grams:
            shares, mass = self._weighed(shares)
            # What was put in cannot hold more solids than the product's 100 g, unless whey took them.
            excess = 0 if self._mixture.label.is_drained else mass * (1 - self._water @ shares) - 1
            log_weights = -50 * np.maximum(excess, 0)
        else:
            mass, log_weights = self._mass(shares), 0
        single = shares.astype(np.float32, copy=False)
        log_weights = log_weights + self._log_usualness(single)
        if self._likelihood:
            log_weights += self._likelihood.log(single * mass.astype(np.float32, copy=False), choices)
        log_weights[~sound] = -np.inf
        return shares, mass, log_weights.reshape(each, -1)

    def _weighed(self, shares: Floats) -> tuple[Floats, Floats]:
        """The grams that the label gives for its first ingredient fix the mass put in."""
        mixture = self._mixture
        weighed = [(mixture.columns_of(n), n.grams / 100) for n in mixture.label.ingredients if n.grams]
        masses = shares * (weighed[0][1] / shares[weighed[0][0]].sum(axis=0, dtype=float))
        for columns, mass in weighed[1:]:
            masses[columns] *= mass / masses[columns].sum(axis=0)
        return masses / masses.sum(axis=0), masses.sum(axis=0)

    def _mass(self, shares: Floats) -> Floats:
        """M = 1 / (1 - E w), where a part E of the recipe's water w is lost."""
        mixture, tuning, count = self._mixture, self._tuning, shares.shape[1]
        if mixture.fixed_mass:
            return np.full(count, mixture.fixed_mass)
        water = np.minimum(self._water @ shares, 1)
        if printed := sum(mixture.label.solids.values()):
            # As much goes in as holds the product's solids, which also shares milk between cheese and whey.
            needed = printed / 100 / (self._solids @ shares + 1e-6)
            needed *= np.exp(_YIELD_SPREAD * self._rng.standard_normal(count, np.float32))
            return np.clip(needed, 1, 1 / (1 - mixture.maximum_evaporation * water))
        luck = self._rng.random(count, np.float32)
        # No loss, then any usual loss, and seldom a heavy one.
        usual = np.clip((luck - tuning.unheated) / (1 - _HEAVY_LOSS_ODDS - tuning.unheated), 0, 1)
        heavy = np.maximum(1 - (1 - luck) / _HEAVY_LOSS_ODDS, 0)
        lost = tuning.usual_evaporation * usual + (1 - tuning.usual_evaporation) * heavy
        if mixture.label.is_unheated and not mixture.label.is_drained:
            lost = heavy
        return 1 / (1 - mixture.maximum_evaporation * lost * water)

    def _log_usualness(self, shares: np.ndarray) -> np.ndarray:
        """Favours what recipes are usually like, and the percentages that enough other labels declare."""
        mixture = self._mixture
        total = self._bulk @ shares + self._powers @ np.log(shares[self._leading] + _PINCH)
        for at, leaf in enumerate(mixture.leaves[: mixture.listed]):
            if leaf.food.declared and not leaf.percent:
                times, typical, spread = leaf.food.declared
                if times >= self._options.min_prct_dist_size:
                    distance = np.log(100 * shares[at] / typical + 1e-12) / max(np.log(spread), 0.1)
                    total -= 2 * np.log1p(distance**2 / 3)
        return total
