"""One ingredient as arrays, and how far its link to a food is doubted."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tradewind.food.categories import CATEGORIES
from tradewind.food.nutrients import NUTRIENTS, ON_LABELS

Floats = NDArray[np.float64]
Sources = dict[str, list[dict[str, Any]]]
DISTRIBUTIONS = ("uniform", "triangular", "normal", "lognormal")
# Deviations of the logarithm of a factor; model-labelled round figures.
NAMED, BY_SOLIDS, GUESSED, ASSUMED, AVERAGED = 0.1, 0.3, 0.4, 0.6, 1.0
_BY_RULE = {
    "by its form": 0.6,
    "inherited": 0.4,
    "by its name": 0.4,
    "its kinds": 0.3,
    "raw foods": 0.2,
    "proxy": 0.15,
}
_QUALIFIED, _MOSTLY = 0.2, 70.0


@dataclass(frozen=True, eq=False)
class Ingredient:
    """What is not known is NaN."""

    nutrients: Floats
    """Value, minimum and maximum of each of `NUTRIENTS`."""
    impacts: Floats
    """Per kg, for each of `CATEGORIES`."""
    distributions: Floats
    """Category x option x (place in `DISTRIBUTIONS`, first, second, mode)."""
    option_nutrients: Floats
    """Option x `ON_LABELS`; it has no rows if the options' nutrients are not known."""
    sources: Sources
    allergen: bool = False
    declared: tuple[int, float, float] | None = None
    """Count, geometric mean and geometric deviation of the percentages that labels give it."""
    doubt: float = 0.0
    """That the linked food is this ingredient: the deviation of the logarithm of its impacts."""

    def __deepcopy__(self, _: object) -> Self:
        return self

    @cached_property
    def has_nutrition(self) -> bool:
        return not np.isnan(self.nutrients).all()

    @cached_property
    def has_impacts(self) -> bool:
        return not np.isnan(self.impacts).all()

    @cached_property
    def mostly(self) -> list[tuple[str, float]]:
        """Fat or sugars with their grams, if it is little else."""
        least = ((name, float(self.nutrients[1, NUTRIENTS.index(name)])) for name in ("fat", "sugars"))
        return [(name, grams) for name, grams in least if grams > _MOSTLY]

    @cached_property
    def points(self) -> Floats | None:
        """Option x category, if each option is one number in every category that has any."""
        shape, first, second, _ = self.distributions.T
        is_point, is_absent = (shape == 0) & (first == second), np.isnan(shape)
        if not (is_point.all(axis=0) | is_absent.all(axis=0)).all():
            return None
        return np.where(is_absent, self.impacts, first)


NO_DATA = Ingredient(
    np.full((3, len(NUTRIENTS)), np.nan),
    np.full(len(CATEGORIES), np.nan),
    np.empty((len(CATEGORIES), 0, 4)),
    np.empty((0, len(ON_LABELS))),
    {"environmental_impact": [], "nutrition": []},
)


def doubt_of(ingredient: str, sources: Sources) -> float:
    """A table of the user's own factors is taken at its word; a link to Agribalyse is a judgement."""
    first = next(iter(sources["environmental_impact"]), None)
    if first is None or first["database"].casefold() != "agribalyse":
        return 0.0
    link = first["link"] or ""
    by_rule = next((doubt for words, doubt in _BY_RULE.items() if words in link), NAMED)
    if (parent := re.match(r"inherited from \w+:([\w-]+)", link)) and parent[1] in ingredient:
        by_rule = _QUALIFIED  # Atlantic salmon is salmon
    return float(np.hypot(by_rule, BY_SOLIDS * ("by its solids" in link)))
