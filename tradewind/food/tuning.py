"""The constants of the prior and the likelihood. `benchmarks/food_tuning.py` cross-validates them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    steepness: float = 0.75
    """How fast shares fall along a list; at 1, all ordered recipes are equally likely."""
    steepening: float = 0.08
    """What each ingredient of the list adds to the steepness."""
    steepness_spread: float = 0.3
    """Deviation of its logarithm between products."""
    lead: float = 0.6
    """In half of all lists the first ingredient stands out; the scale of the logarithm of its lead."""
    minor_spread: float = 1.3
    """Deviation of the logarithm of the share that salt, an additive or a seasoning seldom passes."""
    moist_bulk: float = 2.7
    """Log-odds for a recipe per unit of its water content: moist ingredients are used in bulk."""
    protein_bulk: float = 12.0
    """The same for protein."""
    sugar_scarcity: float = 4.8
    """And against its sugar."""
    fat_power: float = 1.9
    """Power of its share that favours an ingredient, per unit of its fat: fats are not added by the pinch."""
    protein_power: float = 2.3
    """The same for protein."""
    water_power: float = 0.7
    """And for water as an ingredient."""
    unheated: float = 0.2
    """Share of products that lose no water."""
    usual_evaporation: float = 0.78
    """Up to this part of the maximum, every loss of water is as likely; beyond it, rare."""
    label_error: float = 1.8
    """Scale of the gap between label and recipe, in EU tolerances."""
    recipe_error: float = 0.24
    """A further gap, in proportion to the recipe's content."""
    ingredient_error: float = 0.26
    """And in proportion to what each ingredient brings, for its link may be to another food."""
    degrees_of_freedom: float = 2.5
    """Of the gaps' joint Student distribution: a label that is off in one nutrient is doubted in all."""
    faithful_odds: float = 0.3
    """Odds that the label is instead faithful, as one computed from the recipe is."""
    faithful_error: float = 0.4
    """The scale of its gap then."""
    faithful_ingredient_error: float = 0.09
    """And in proportion to what each ingredient brings."""
    common_doubt: float = 0.15
    """Deviation of the logarithm of a result that no recipe and no single link accounts for."""
    misfit_doubt: float = 0.04
    """What each EU tolerance of misfit adds to it."""
    share_stretch: float = 1.6
    """Widens the range of each share, in log-odds."""
