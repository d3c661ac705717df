"""How likely a recipe makes the label's nutrition table."""

import numpy as np

from tradewind.food.mixture import Mixture
from tradewind.food.nutrients import NUTRIENTS, slack, tolerance
from tradewind.food.options import Options
from tradewind.food.table import Floats
from tradewind.food.tuning import Tuning

# Mean and deviation of a content that the table lacks, in the order of `NUTRIENTS`: vague on purpose.
_UNKNOWN, _UNKNOWN_DEVIATION = np.array(
    [[8, 30, 10, 3, 0.5, 12, 3, 5, 30, 2], [15, 35, 20, 8, 3, 25, 10, 0, 0, 0]]
)
_USUAL_FACTOR = 10
_CHEESE_VARIANCE = 0.1


def assumed_contents(mixture: Mixture) -> Floats:
    return np.where(np.isnan(mixture.contents[0]), _UNKNOWN, mixture.contents[0])


class Likelihood:
    """A mixture of two multivariate Student distributions: a loose label, and a faithful one."""

    def __init__(self, mixture: Mixture, options: Options, tuning: Tuning) -> None:
        self._tuning, declared = tuning, mixture.label.nutrition
        used = [NUTRIENTS.index(nutrient) for nutrient in declared]
        _, low, high = mixture.contents
        # Single precision: a weight needs no more, and this is most of the work.
        self._declared = np.array([[grams] for grams in declared.values()], np.float32)
        self._contents = assumed_contents(mixture)[:, used].T.astype(np.float32)
        spread = np.where(np.isnan(low), _UNKNOWN_DEVIATION, (high - low) / 4)
        self._variances = (spread[:, used].T ** 2).astype(np.float32)
        self._tolerances, self._slack = np.array(
            [
                [[tolerance(name, grams)], [slack(name, options.const_relax_coef)]]
                for name, grams in declared.items()
            ],
            np.float32,
        ).swapaxes(0, 1)
        self._looseness = (_USUAL_FACTOR / options.confidence_score_weighting_factor) ** 2
        if mixture.label.maximum_evaporation:  # only the label can tell how much milk went into a cheese
            self._looseness *= _CHEESE_VARIANCE
        self._alternatives = {
            leaf: np.nan_to_num(ingredient.option_nutrients[:, used] - self._contents[:, leaf]).T.astype(
                np.float32
            )
            for leaf, ingredient in enumerate(mixture.ingredients)
            if len(ingredient.option_nutrients) and options.use_ingredients_impact_uncertainty
        }

    def log(self, masses: Floats, choices: Floats) -> Floats:
        """`masses` is leaf x candidate. Each row of `choices` serves an equal run of candidates."""
        tuning, grams = self._tuning, masses.astype(np.float32)
        expected = self._contents @ grams
        for leaf, offsets in self._alternatives.items():
            picked = offsets[:, (choices[:, leaf] * offsets.shape[1]).astype(int)]
            expected += np.repeat(picked, grams.shape[1] // len(choices), axis=1) * grams[leaf]
        gaps, squares = (expected - self._declared) ** 2, grams**2
        natural = self._variances @ squares
        modelled = (tuning.ingredient_error * self._contents) ** 2 @ squares + (
            tuning.recipe_error * expected
        ) ** 2
        loose = self._student(gaps, natural + modelled, tuning.label_error)
        faithful = self._student(gaps, natural, tuning.faithful_error)
        return np.logaddexp(loose, faithful + np.float32(np.log(tuning.faithful_odds)))

    def _student(self, squared_gaps: np.ndarray, variance: np.ndarray, label_error: float) -> np.ndarray:
        variance = (variance + (label_error * self._tolerances + self._slack) ** 2) * self._looseness
        freedom = self._tuning.degrees_of_freedom
        surprise = np.log(1 + (squared_gaps / variance).sum(axis=0) / freedom)
        return -0.5 * ((freedom + len(variance)) * surprise + np.log(variance).sum(axis=0))
