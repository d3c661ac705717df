"""The public functions for food."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tradewind.food.diet import basket_items, footprint, group_items, serving_of
from tradewind.food.estimate import asked_categories, estimate
from tradewind.food.options import Options
from tradewind.food.origins import country_code

from ...sources.food.diets import read_groups
from .batch import identity
from .table import open_table


class ImpactEstimator:
    """Estimates one Open Food Facts product. See `estimate_impacts` for the arguments."""

    def __init__(
        self,
        product: Mapping[str, Any] | str,
        quantity: float = 100,
        ignore_unknown_ingredients: bool = True,
        use_defined_prct: bool = True,
        seed: int | None = None,
        *,
        ingredients: Path | str | None = None,
        store: Path | str | None = None,
        country: str | None = None,
        method: str | None = None,
    ) -> None:
        self._product = product
        self._parameters = {
            "quantity": quantity,
            "ignore_unknown_ingredients": ignore_unknown_ingredients,
            "use_defined_prct": use_defined_prct,
            "seed": seed,
        }
        Options.of(**self._parameters)
        self._country = country_code(country) if country else None
        self._table = open_table(ingredients, store, method)

    def estimate_impacts(
        self, impact_names: str | Sequence[str] | None = None, **parameters: Any
    ) -> dict[str, Any]:
        """Unlike the function, it does not use safe mode unless asked to."""
        options = Options.of(**{"safe_mode": False} | self._parameters | parameters)
        asked = asked_categories(impact_names, self._table)
        return identity(self._product) | estimate(self._product, asked, self._table, options, self._country)


def estimate_impacts(
    product: Mapping[str, Any] | str,
    impact_names: str | Sequence[str] | None = None,
    quantity: float = 100,
    *,
    ingredients: Path | str | None = None,
    store: Path | str | None = None,
    country: str | None = None,
    method: str | None = None,
    **parameters: Any,
) -> dict[str, Any]:
    """The farm-stage footprint of `quantity` grams of an Open Food Facts product, from its label.

    Args:
        product: a document with `ingredients` or `ingredients_text`; or only the list, as it is printed.
        impact_names: categories, in English or French; by default all.
        ingredients: a folder with Agribalyse, Ciqual and the taxonomy, or a table in PEFAP's format.
        store: gives origins, and its ingredient table if `ingredients` is not given. With neither, the
            example's invented table is used, and the result's `note` says so.
        country: the country of sale; by default the product's, if it has only one.
        method: the impact method of `ingredients`. Origins are used only if it is the store's.
        parameters: those of docs/food.md, such as `seed`, `safe_mode` and `constraints`.
    """
    estimator = ImpactEstimator(
        product, quantity, ingredients=ingredients, store=store, country=country, method=method
    )
    return estimator.estimate_impacts(impact_names, **{"safe_mode": True} | parameters)


def diet_footprint(
    servings: Mapping[str, float] | None = None,
    *,
    basket: Iterable[tuple[Mapping[str, Any], float]] = (),
    factors: Path | str | None = None,
) -> dict[str, Any]:
    """Yearly `emission` and packaging `waste` in kg CO2 eq, beside the French average.

    Args:
        servings: a week's servings of each food group, from 0 to 14.
        basket: results of `estimate_impacts`, each with the grams eaten in a week.
        factors: a file that replaces the groups' factors.
    """
    groups = read_groups(Path(factors) if factors else None)
    items = group_items((servings or {}).items(), groups)
    return footprint(items + basket_items(serving_of(*entry) for entry in basket), groups)
