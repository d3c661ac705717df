"""How likely a recipe makes the label's nutrition table."""

import math

import numpy as np

from tradewind.food.ingredient import Floats
from tradewind.food.mixture import Mixture
from tradewind.food.nutrients import NUTRIENTS, slack, tolerance
from tradewind.food.options import Options
from tradewind.food.tuning import Tuning

# Mean and deviation of a content that the table lacks, in the order of `NUTRIENTS`: vague on purpose.
_UNKNOWN, _UNKNOWN_DEVIATION = np.array(
    [[8, 30, 10, 3, 0.5, 12, 3, 5, 30, 2], [15, 35, 20, 8, 3, 25, 10, 0, 0, 0]]
)
_USUAL_FACTOR = 10
_CHEESE_VARIANCE = 0.1
_WITHIN_A_FOOD = 0.5
"""What is left of an ingredient's spread once one of its foods is chosen."""


def assumed_contents(mixture: Mixture) -> Floats:
    return np.where(np.isnan(mixture.contents[0]), _UNKNOWN, mixture.contents[0])


class Likelihood:
    """A mixture of two multivariate Student distributions: a loose label, and a faithful one."""

    def __init__(self, mixture: Mixture, contents: Floats, options: Options, tuning: Tuning) -> None:
        self._tuning, declared = tuning, mixture.label.nutrition
        used = [NUTRIENTS.index(nutrient) for nutrient in declared]
        _, low, high = mixture.contents
        spread = np.where(np.isnan(low), _UNKNOWN_DEVIATION, (high - low) / 4)[:, used].T
        # Single precision: a weight needs no more, and this is most of the work.
        self._contents = contents[:, used].T.astype(np.float32)
        self._alternatives: dict[int, np.ndarray] = {}
        for leaf, ingredient in enumerate(mixture.ingredients):
            if len(ingredient.option_nutrients) and options.use_ingredients_impact_uncertainty:
                offsets = ingredient.option_nutrients[:, used] - self._contents[:, leaf]
                self._alternatives[leaf] = np.where(np.isnan(offsets), 0, offsets).T.astype(np.float32)
                spread[:, leaf] *= _WITHIN_A_FOOD
        looseness = (_USUAL_FACTOR / options.confidence_score_weighting_factor) ** 2
        if mixture.label.maximum_evaporation:  # only the label can tell how much milk went into a cheese
            looseness *= _CHEESE_VARIANCE
        grams, tolerances, slacks = np.array(
            [(g, tolerance(name, g), slack(name, options.const_relax_coef)) for name, g in declared.items()]
        ).T
        errors = np.array([[tuning.label_error], [tuning.faithful_error]])
        relative = np.array([tuning.ingredient_error, tuning.faithful_ingredient_error])[:, None, None]
        # The first axis is the loose label, then the faithful one.
        self._per_mass = ((spread**2 + (relative * self._contents) ** 2) * looseness).astype(np.float32)
        self._least = ((errors * tolerances + slacks) ** 2 * looseness)[:, :, None].astype(np.float32)
        self._per_content = np.float32(tuning.recipe_error**2 * looseness)
        self._declared = grams[:, None].astype(np.float32)

    def log(self, masses: np.ndarray, choices: Floats) -> np.ndarray:
        """`masses` is leaf x candidate. The rows of `choices` serve the candidates in turn."""
        tuning, count = self._tuning, len(self._declared)
        expected = self._contents @ masses
        by_turn = expected.reshape(count, -1, len(choices))
        for leaf, offsets in self._alternatives.items():
            picked = offsets.take((choices[:, leaf] * offsets.shape[1]).astype(int), axis=1)
            by_turn += picked[:, None] * masses[leaf].reshape(-1, len(choices))
        variances = self._per_mass @ np.square(masses)
        variances += self._least
        variances[0] += self._per_content * np.square(expected)
        expected -= self._declared
        surprise = np.log(1 + (np.square(expected) / variances).sum(axis=1) / tuning.degrees_of_freedom)
        logs = -0.5 * ((tuning.degrees_of_freedom + count) * surprise + np.log(variances).sum(axis=1))
        logs[1] += math.log(tuning.faithful_odds)
        larger = np.maximum(logs[0], logs[1])
        return larger + np.log(np.exp(logs - larger).sum(axis=0))
