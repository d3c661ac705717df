"""The food estimator as a user gets it: fetched files and default options, against Agribalyse's own figures.

    python -m benchmarks.food FOOD_DATA [--hard]

For cross-validated accuracy, see benchmarks/food_tuning.py; for speed, benchmarks/food_shard.py.
"""

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks import food_cases as cases
from benchmarks.food_cases import Document
from tradewind.food.categories import CLIMATE
from tradewind.food.options import Options
from tradewind.food.table import WATER, IngredientTable
from tradewind.food.tuning import Tuning
from tradewind.resources.analysis.food.batch import estimate_each
from tradewind.resources.sources.food.products import read_products


def accuracy(data: Path, table: IngredientTable, hard: bool) -> None:
    dishes = cases.read_dishes(data, table)
    declaring = list(read_products(data / "off_products_with_percentages.jsonl.gz"))
    print(f"Order alone, {len(dishes)} dishes: {cases.dish_summary(cases.by_order_alone(dishes, table))}")
    runs = {"Default": {}, "Without nutrition": {"use_nutritional_info": False}}
    for what, options in (runs | ({"Hard": {"constraints": "hard"}} if hard else {})).items():
        ratios, inside, levels = cases.dish_misses(dishes, table, Tuning(), **options).T
        print(f"{what}: {cases.dish_summary(ratios, inside)}")
        for level in () if options else np.unique(levels):
            own = levels == level
            print(f"  level {level:.0f}, {own.sum()} dishes: {cases.dish_summary(ratios[own], inside[own])}")
        misses = cases.percentage_misses(declaring, table, Tuning(), **options)
        print(f"  hidden percentages: {cases.percentage_summary(misses)}", flush=True)


def label_text(products: Sequence[Document], table: IngredientTable) -> None:
    """The mass estimated from the text alone, against Open Food Facts' parse of the same text."""

    def ids(entries: list[Document]) -> Iterator[str]:
        for entry in entries:
            yield entry["id"]
            yield from ids(entry.get("ingredients") or [])

    texts = [{key: value for key, value in p.items() if key != "ingredients"} for p in products]
    options = Options(seed=0, forced_run_nb=60)
    results = (estimate_each(given, {CLIMATE: CLIMATE}, table, options, None) for given in (products, texts))
    agreement = []
    for product, *both in zip(products, *results, strict=True):
        theirs, ours = (result.get("ingredients_mass_share", {}) for result in both)
        written = {WATER, *ids(product["ingredients"])}
        agreement.append([sum(ours[name] for name in ours if name in same) for same in (theirs, written)])
    read, literal = np.mean(agreement, axis=0)
    print(
        f"Label text: {read:.1%} of the mass has the same id; {literal:.1%} if their unknown ids never match"
    )


def coverage(products: Sequence[Document], table: IngredientTable) -> None:
    unknown, outcomes = [], Counter()
    for result in estimate_each(products, {CLIMATE: CLIMATE}, table, Options(seed=0), None):
        outcomes[result.get("error_type") or f"reliability {result['reliability']}"] += 1
        unknown.append(result.get("uncharacterized_ingredients_mass_proportion", {"impact": 1})["impact"])
    print(f"{len(products)} real products: {1 - np.mean(unknown):.1%} of the mass is linked to a food")
    print(f"  {dict(sorted(outcomes.items()))}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--hard", action="store_true", help="also score the hard constraints, which is slow")
    arguments = parser.parse_args()
    table, products = cases.fetched_table(arguments.data), cases.real_products(arguments.data)
    coverage(products, table)
    accuracy(arguments.data, table, arguments.hard)
    label_text(products, table)


if __name__ == "__main__":
    main()
