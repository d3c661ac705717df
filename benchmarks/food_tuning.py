"""Cross-validate the estimator's constants: search them on three folds, and score on the fourth.

    python -m benchmarks.food_tuning FOOD_DATA

Dishes with the same ingredients share a fold, since many are one recipe under several names.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.food_cases import dish_misses, percentage_misses, read_documents
from tradewind.food.tuning import Tuning
from tradewind.resources.analysis.food.table import open_table

FOLDS, PASSES = 4, 2
# The search starts from the first value of each: a prior that knows nothing of what an ingredient is.
GRID = {
    "label_error": (1.0, 2.0, 3.0),
    "ingredient_error": (0.0, 0.3, 0.6),
    "recipe_error": (0.0, 0.23, 0.45),
    "fat_power": (0.0, 0.8, 1.6),
    "water_power": (0.0, 0.7, 1.5),
    "protein_power": (0.0, 1.5, 3.0),
    "moist_bulk": (0.0, 5.0, 10.0),
    "protein_bulk": (0.0, 9.0, 18.0),
    "sugar_scarcity": (0.0, 4.0),
    "steepness": (1.0, 0.8, 1.2),
    "steepening": (0.0, 0.04, 0.075),
    "unheated": (0.0, 0.25, 0.5),
}


def search(loss: Callable[[Tuning], float]) -> Tuning:
    best = Tuning(**{name: values[0] for name, values in GRID.items()})
    for name in [*GRID] * PASSES:
        best = min((replace(best, **{name: value}) for value in GRID[name]), key=loss)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    table = open_table(data / "ingredients_data.json.gz", None)
    dishes = read_documents(data / "recipes_ciqual_nutrition.json.gz")
    products = read_documents(data / "off_products_with_percentages.jsonl.gz")
    recipes = [" ".join(entry["id"] for entry in dish["ingredients"]) for dish in dishes]
    groups = np.unique(recipes, return_inverse=True)[1]
    folds = np.random.default_rng(0).permutation(groups.max() + 1)[groups] % FOLDS

    @cache
    def misses(tuning: Tuning) -> tuple[np.ndarray, list[np.ndarray]]:
        parts = [np.array(percentage_misses(products[fold::FOLDS], table, tuning)) for fold in range(FOLDS)]
        return np.array(dish_misses(dishes, table, tuning)), parts

    def tuned(held_out: int) -> Tuning:
        def loss(tuning: Tuning) -> float:
            on_dishes, parts = misses(tuning)
            errors, inside = on_dishes[folds != held_out].T
            points = np.concatenate([part[:, 0] for fold, part in enumerate(parts) if fold != held_out])
            # Capped errors stand for the median, which is too noisy to steer by.
            sizes = np.log([errors.mean(), np.minimum(errors, 0.2).mean(), points.mean()])
            return sizes @ [1, 1, 0.4] + 2 * max(0.88 - inside.mean(), 0)

        return search(loss)

    scored = [misses(tuned(fold)) for fold in range(FOLDS)]
    errors, inside = np.concatenate([found[0][folds == fold] for fold, found in enumerate(scored)]).T
    points, covered = np.concatenate([found[1][fold] for fold, found in enumerate(scored)]).T
    print(f"Held out: median {np.median(errors):.1%}, mean {errors.mean():.1%}, {inside.mean():.1%} inside")
    print(f"Percentages held out: mean error {points.mean():.2f} points, {covered.mean():.1%} inside")


if __name__ == "__main__":
    main()
