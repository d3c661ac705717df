"""Cross-validate the estimator's constants: search them on three folds, and score on the fourth.

    python -m benchmarks.food_tuning FOOD_DATA

Dishes with the same ingredients share a fold, since many are one recipe under several names.
Only the constants of GRID are searched again; the others, and the links, are those that ship.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks import food_cases as cases
from tradewind.food.tuning import Tuning
from tradewind.resources.sources.food.products import read_products

FOLDS, INSIDE = 4, 0.88
# The search starts from the first value of each, and tries one constant at a time.
GRID = {
    "faithful_odds": (2e-4, 0.02, 0.3),
    "label_error": (3.5, 1.8),
    "lead": (0.0, 0.6),
    "steepness": (1.0, 0.75),
    "protein_bulk": (6.0, 12.0),
    "fat_power": (1.0, 1.9),
    "unheated": (0.5, 0.2),
    "common_doubt": (0.1, 0.15),
    "share_stretch": (1.0, 1.6),
}


def search(loss: Callable[[Tuning], float]) -> Tuning:
    best = Tuning(**{name: values[0] for name, values in GRID.items()})
    for name, values in GRID.items():
        best = min((replace(best, **{name: value}) for value in values), key=loss)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    table = cases.fetched_table(data)
    dishes = cases.read_dishes(data, table)
    products = list(read_products(data / "off_products_with_percentages.jsonl.gz"))
    recipes = [" ".join(entry["id"] for entry in dish.label["ingredients"]) for dish in dishes]
    groups = np.unique(recipes, return_inverse=True)[1]
    folds = np.random.default_rng(0).permutation(groups.max() + 1)[groups] % FOLDS

    @cache
    def misses(tuning: Tuning) -> tuple[np.ndarray, np.ndarray]:
        return cases.dish_misses(dishes, table, tuning), cases.percentage_misses(products, table, tuning)

    def part(tuning: Tuning, fold: int, held_out: bool) -> tuple[np.ndarray, np.ndarray]:
        on_dishes, on_products = misses(tuning)
        return on_dishes[(folds == fold) == held_out], on_products[
            (on_products[:, 0] % FOLDS == fold) == held_out
        ]

    def tuned(fold: int) -> Tuning:
        def loss(tuning: Tuning) -> float:
            (ratios, inside, _), (_, points, covered) = (found.T for found in part(tuning, fold, False))
            # Capped errors stand for the median, which is too noisy to steer by.
            error = np.minimum(np.abs(np.log(ratios)), 0.7).mean()
            return (
                np.log(error * points.mean())
                + sum(abs(INSIDE - share.mean()) for share in (inside, covered)) / 4
            )

        return search(loss)

    on_dishes, on_products = map(
        np.concatenate, zip(*(part(tuned(k), k, True) for k in range(FOLDS)), strict=True)
    )
    print(f"Held out: {cases.dish_summary(on_dishes[:, 0], on_dishes[:, 1])}")
    print(f"Percentages held out: {cases.percentage_summary(on_products)}", flush=True)


if __name__ == "__main__":
    main()
