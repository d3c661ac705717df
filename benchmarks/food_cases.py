"""Labels with a known answer, and how far the estimator is from it."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tradewind.errors import ProductError
from tradewind.food.categories import CLIMATE
from tradewind.food.estimate import estimate
from tradewind.food.label import Node, read_label
from tradewind.food.options import Options
from tradewind.food.table import IngredientTable
from tradewind.food.tuning import Tuning
from tradewind.resources.analysis.food.table import open_table
from tradewind.resources.sources.food.files import publishers_files, synonyms_beside, totals_beside
from tradewind.resources.sources.food.products import read_products

Document = dict[str, Any]
_ASKED = {CLIMATE: CLIMATE}


class Dish(NamedTuple):
    label: Document
    """Ids in their order, nutrition and categories; no name, code or mass."""
    truth: float
    """Agribalyse's farm stage for the dish, in kg CO2 eq per kg."""


def fetched_table(data: Path) -> IngredientTable:
    """From the files that `tradewind fetch` gets, without the link tables that may lie beside them."""
    steps, ciqual, taxonomy = publishers_files(data.resolve())
    with tempfile.TemporaryDirectory() as folder:
        for file in (steps, ciqual, taxonomy, *totals_beside(steps), *synonyms_beside(taxonomy)):
            (Path(folder) / file.name).write_bytes(file.read_bytes())
        return open_table(folder, None)


def real_products(data: Path) -> list[Document]:
    return [
        p for name in ("", "_with_percentages") for p in read_products(data / f"off_products{name}.jsonl.gz")
    ]


def read_dishes(data: Path, table: IngredientTable) -> list[Dish]:
    """Those that Agribalyse still has."""
    dishes = []
    for dish in read_products(data / "recipes_ciqual_nutrition.json.gz"):
        if (food := table.whole_food(dish["ciqual_code"])) and food.impacts[0] > 0:
            label = {key: dish.get(key) for key in ("nutriments", "categories_tags")}
            label["ingredients"] = [{"id": entry["id"]} for entry in dish["ingredients"]]
            dishes.append(Dish(label, float(food.impacts[0])))
    return dishes


def dish_misses(dishes: Sequence[Dish], table: IngredientTable, tuning: Tuning, **options: Any) -> np.ndarray:
    """For each dish: estimate / truth, whether the range holds the truth, and the reliability."""
    misses = []
    for label, truth in dishes:
        try:
            result = estimate(label, _ASKED, table, Options(seed=0, quantity=1000, **options), tuning=tuning)
        except ProductError:  # a refusal counts as the worst of errors
            misses.append((1e-3, False, 4))
            continue
        low, high = result["impacts_ranges"][CLIMATE]
        misses.append(
            (result["impacts_geom_means"][CLIMATE] / truth, low <= truth <= high, result["reliability"])
        )
    return np.array(misses)


def by_order_alone(dishes: Sequence[Dish], table: IngredientTable) -> np.ndarray:
    """Estimate / truth for the mean of all ordered recipes, with the same links and no water lost."""
    ratios = []
    for label, truth in dishes:
        results = estimate(label, _ASKED, table, Options(seed=0, forced_run_nb=1))["recipe"]
        factors = np.array([table[entry["id"]].impacts[0] for entry in results if entry["listed"]])
        shares = np.cumsum(1 / np.arange(len(factors), 0, -1))[::-1]
        known = ~np.isnan(factors)
        ratios.append(shares[known] @ factors[known] / shares[known].sum() / truth)
    return np.array(ratios)


def percentage_misses(
    products: Sequence[Document], table: IngredientTable, tuning: Tuning, **options: Any
) -> np.ndarray:
    """For each declared percentage, with all of them hidden: its product, the points off, and inside."""
    misses = []
    for number, product in enumerate(products):
        hidden = Options(seed=0, use_defined_prct=False, **options)
        try:
            result = estimate(product, _ASKED, table, hidden, tuning=tuning)
        except ProductError:
            result = {}
        misses += [(number, *miss) for miss in hidden_misses(product, result)]
    return np.array(misses)


def hidden_misses(product: Document, result: Document) -> Iterator[tuple[float, bool]]:
    """As Open Food Facts scores estimators: nested percentages count too, and a missing guess is 0."""
    guesses, matched = list(result.get("recipe", ())), result.get("matched_ingredients", {})

    def misses(nodes: Sequence[Node], depth: int) -> Iterator[tuple[float, bool]]:
        for node in nodes:
            names = (node.id, matched.get(node.id, "").partition(",")[0])
            guess = next(
                (entry for entry in guesses if entry["id"] in names and entry["depth"] == depth), None
            )
            guesses[:] = [entry for entry in guesses if entry is not guess]
            if node.percent:
                share, low, high = (100 * guess[key] if guess else 0 for key in ("share", "p05", "p95"))
                yield abs(share - node.percent), low <= node.percent <= high
            yield from misses(node.children, depth + 1)

    return misses(read_label(product).ingredients, 0)


def dish_summary(ratios: np.ndarray, inside: np.ndarray | None = None) -> str:
    text = f"median error {np.median(np.abs(ratios - 1)):.1%}, "
    text += f"{np.mean(np.abs(np.log2(ratios)) > 1):.1%} off by over 2x"
    return text if inside is None else f"{text}, {inside.mean():.1%} inside"


def percentage_summary(misses: np.ndarray) -> str:
    products, points, inside = misses.T
    count = len(set(products))
    text = f"{points.sum() / count:.1f} points a product, {inside.mean():.1%} inside"
    return f"{text} ({len(points)} percentages of {count} products)"
