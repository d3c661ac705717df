"""The food estimator as it ships: accuracy, speed, and how much of real products the table covers.

    python -m benchmarks.food FOOD_DATA [--hard]

For cross-validated accuracy, see benchmarks/food_tuning.py.
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.food_cases import Document, dish_misses, percentage_misses, read_documents
from tradewind.food.categories import CLIMATE
from tradewind.food.estimate import asked_categories
from tradewind.food.options import Options
from tradewind.food.table import IngredientTable
from tradewind.food.tuning import Tuning
from tradewind.resources.analysis.food.batch import estimate_each
from tradewind.resources.analysis.food.table import open_table
from tradewind.resources.sources.food.files import publishers_files


def accuracy(data: Path, table: IngredientTable, what: str, **options: object) -> None:
    for kind in ("ciqual", "calculated"):
        dishes = read_documents(data / f"recipes_{kind}_nutrition.json.gz")
        errors, inside = np.array(dish_misses(dishes, table, Tuning(), **options)).T
        print(
            f"{what}, {kind}: median {np.median(errors):.1%}, mean {errors.mean():.1%},",
            f"{inside.mean():.1%} inside",
        )
    products = read_documents(data / "off_products_with_percentages.jsonl.gz")
    points, inside = np.array(percentage_misses(products, table, Tuning(), **options)).T
    print(
        f"{what}, {len(points)} hidden percentages: {points.mean():.2f} points, {inside.mean():.1%} inside",
        flush=True,
    )


def speed(products: Sequence[Document], table: IngredientTable, what: str) -> None:
    results = list(estimate_each(products, asked_categories(None, table), table, Options(seed=0), None))
    median, slow = (
        np.percentile([r["calculation_time"] for r in results if "error" not in r], [50, 95]) * 1000
    )
    refused = Counter(result["error_type"] for result in results if "error" in result)
    print(f"{what}: median {median:.0f} ms, 95th percentile {slow:.0f} ms; refused: {dict(refused)}")


def coverage(products: Sequence[Document], table: IngredientTable, what: str) -> None:
    """Ids outside the taxonomy keep their mass, and a refused product counts as not covered at all."""
    options = Options(seed=0, ignore_unknown_ingredients=False, forced_run_nb=200)
    shares = []
    for result in estimate_each(products, {CLIMATE: CLIMATE}, table, options, None):
        lacking = result.get("uncharacterized_ingredients_mass_proportion", {"impact": 1, "nutrition": 1})
        shares.append([1 - lacking["impact"], 1 - lacking["nutrition"]])
    impacts, nutrients = np.mean(shares, axis=0)
    print(f"{what}: {impacts:.1%} of the mass has impacts, {nutrients:.1%} nutrients", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--hard", action="store_true", help="also score the hard constraints, which is slow")
    arguments = parser.parse_args()
    data = arguments.data.resolve()
    products = [
        p for name in ("", "_with_percentages") for p in read_documents(data / f"off_products{name}.jsonl.gz")
    ]
    reference = open_table(data / "ingredients_data.json.gz", None)
    with tempfile.TemporaryDirectory() as folder:
        for file in publishers_files(data):
            (Path(folder) / file.name).symlink_to(file)
        tables = {"PEFAP's format": reference, "Publishers' files": open_table(folder, None)}
    for what, table in (tables | {"With link tables": open_table(data, None)}).items():
        coverage(products, table, what)
        speed(products, table, what)
    accuracy(data, reference, "Soft")
    accuracy(data, reference, "Without nutrition", use_nutritional_info=False)
    if arguments.hard:
        accuracy(data, reference, "Hard", constraints="hard")


if __name__ == "__main__":
    main()
