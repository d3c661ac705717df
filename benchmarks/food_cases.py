"""Labels with a known answer, and how far the estimator is from it."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tradewind.errors import ProductError
from tradewind.food.categories import CLIMATE
from tradewind.food.estimate import estimate
from tradewind.food.options import Options
from tradewind.food.table import IngredientTable
from tradewind.food.tuning import Tuning
from tradewind.resources.sources.food.products import read_products

Document = dict[str, Any]


class Miss(NamedTuple):
    error: float
    inside: bool


def read_documents(path: Path) -> list[Document]:
    return list(read_products(path))


def true_climate(dish: Document, table: IngredientTable) -> float:
    grams = np.array([entry["mass"] for entry in dish["ingredients"]])
    factors = np.array([table[entry["id"]].impacts[0] for entry in dish["ingredients"]])
    known = ~np.isnan(factors)
    return grams[known] @ factors[known] / 1000 * grams.sum() / grams[known].sum()


def dish_misses(
    dishes: Sequence[Document], table: IngredientTable, tuning: Tuning, **options: Any
) -> list[Miss]:
    """Relative error of the climate estimate, from ids, order, nutrition and categories alone."""
    misses = []
    for dish in dishes:
        label = {key: dish.get(key) for key in ("nutriments", "categories_tags")}
        label["ingredients"] = [{"id": entry["id"]} for entry in dish["ingredients"]]
        result = estimate(label, {CLIMATE: CLIMATE}, table, Options(seed=0, **options), tuning=tuning)
        truth, points = true_climate(dish, table), result["impacts_quantiles"][CLIMATE]
        error = abs(result["impacts_geom_means"][CLIMATE] / truth - 1)
        misses.append(Miss(error, points["0.05"] <= truth <= points["0.95"]))
    return misses


def percentage_misses(
    products: Sequence[Document], table: IngredientTable, tuning: Tuning, **options: Any
) -> list[Miss]:
    """Error in points on each sound top-level percentage below 100, with all of them hidden."""
    misses = []
    for product in products:
        with suppress(ProductError):
            shown, hidden = (
                estimate(
                    product,
                    {CLIMATE: CLIMATE},
                    table,
                    Options(seed=0, ignore_unknown_ingredients=False, **own),
                    tuning=tuning,
                )
                for own in (
                    {"forced_run_nb": 1},
                    {"use_defined_prct": False, "forced_run_nb": 300, **options},
                )
            )
            tops = ([entry for entry in result["recipe"] if not entry["depth"]] for result in (shown, hidden))
            for known, guess in zip(*tops, strict=True):
                if (percent := known["declared_percent"]) and percent < 100:
                    misses.append(
                        Miss(
                            abs(100 * guess["share"] - percent), guess["p05"] <= percent / 100 <= guess["p95"]
                        )
                    )
    return misses
