"""How far a result can be trusted: the doubt that widens its range, and its level from 1 to 4."""

import math
from typing import NamedTuple

import numpy as np

from tradewind.food.ingredient import AVERAGED, GUESSED, Floats
from tradewind.food.nutrients import NUTRIENTS, tolerance
from tradewind.food.options import Options
from tradewind.food.simulation import Run
from tradewind.food.tuning import Tuning

# The most that each level allows, from level 1 to level 3.
_UNKNOWN_MASS, _LINK_DOUBT, _MISFIT = (0.01, 0.05, 0.25), (0.15, 0.3, 0.45), (1.5, 5.0, 7.0)
_SPREAD = (0.2, 0.27, 0.5)
_WARNED_MISFIT = 3.0
_TELLING = ("proteins", "carbohydrates", "fat")
_UNKNOWN_CONTENT = 40.0


class Doubt(NamedTuple):
    """Deviations of the logarithm of the result, by category, beyond those between recipes."""

    links: Floats
    total: Floats
    misfit: float
    """The largest gap between the likely recipe and the nutrition table, in EU tolerances."""


def doubt_of(run: Run, options: Options, tuning: Tuning) -> Doubt:
    """Each link's doubt weighs as its ingredient's share of the impact, and links err independently."""
    leaves = run.mixture.leaves
    places = {name: place for place, name in enumerate(dict.fromkeys(leaf.id for leaf in leaves))}
    by_id = np.zeros((len(places), len(leaves)))
    by_id[[places[leaf.id] for leaf in leaves], range(len(leaves))] = [
        math.hypot(leaf.food.doubt, leaf.is_guess * GUESSED) if leaf.food.has_impacts else AVERAGED
        for leaf in leaves
    ]
    links = np.sqrt(np.square(by_id @ np.minimum(np.abs(run.impact_shares), 1)).sum(axis=0))
    misfit = _misfit(run)
    if not options.use_ingredients_impact_uncertainty:
        return Doubt(links, np.zeros_like(links), misfit)
    common = run.mixture.has_doubt * (tuning.common_doubt + tuning.misfit_doubt * min(misfit, _MISFIT[-1]))
    return Doubt(links, np.hypot(links, common), misfit)


def reliability(run: Run, unknown_mass: float, doubt: Doubt, options: Options) -> int:
    """The worst of the levels that the label, the unknown mass, the links, the spread and the misfit allow.

    Links and spread are those of the first category, which is climate change unless others were asked for.
    """
    label, relaxation = run.mixture.label, options.const_relax_coef
    measures = (
        (unknown_mass, _UNKNOWN_MASS),
        (doubt.links[0], _LINK_DOUBT),
        (math.hypot(doubt.links[0], run.deviations[0]) * run.mixture.has_doubt, _SPREAD),
        (doubt.misfit, _MISFIT),
    )
    levels = [1 + sum(bool(value > limit) for limit in limits) for value, limits in measures]
    relaxed = 4 if relaxation > 0.05 else 3 if relaxation else 1
    return max(*levels, relaxed, label.least_reliability, 1 + bool(label.ignored))


def is_misfit(doubt: Doubt) -> bool:
    return doubt.misfit > _WARNED_MISFIT


def _misfit(run: Run) -> float:
    mixture, draws = run.mixture, run.draws
    printed = {name: grams for name, grams in mixture.label.nutrition.items() if name in _TELLING}
    if not printed or mixture.label.is_drained:
        return 0.0
    masses = (draws.weights * draws.mass) @ draws.shares / draws.weights.sum()
    _, low, high = mixture.contents[:, :, [NUTRIENTS.index(name) for name in printed]]
    least, most = (
        masses @ np.where(np.isnan(low), 0, low),
        masses @ np.where(np.isnan(high), _UNKNOWN_CONTENT, high),
    )
    return max(
        max(lowest - grams, grams - highest, 0.0) / tolerance(name, grams)
        for (name, grams), lowest, highest in zip(printed.items(), least.tolist(), most.tolist(), strict=True)
    )
