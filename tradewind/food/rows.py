"""Results of the estimator as rows of tables."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from tradewind.checks import Verdict
from tradewind.food.categories import CLIMATE, find_category
from tradewind.food.diet import split_stages
from tradewind.tables import Table
from tradewind.tables.food import FOOD_ESTIMATES, FOOD_PRODUCTS, FOOD_RECIPES

_TABLES = (FOOD_ESTIMATES, FOOD_PRODUCTS, FOOD_RECIPES)


def as_tables(file: str, results: Iterable[tuple[int, dict[str, Any]]]) -> dict[Table, pl.DataFrame]:
    """`results` pairs each product's position in the file with its result, or with its error."""
    rows: dict[Table, list[tuple[Any, ...]]] = {table: [] for table in _TABLES}
    for position, result in results:
        key = (file, position, result["code"])
        quality = (result.get(name) for name in ("reliability", "number_of_runs", "effective_sample_size"))
        warnings = "\n".join(result.get("warnings", ())) or None
        rows[FOOD_PRODUCTS].append((*key, result["product_name"], *quality, warnings, result.get("error")))
        if "error" not in result:
            rows[FOOD_ESTIMATES] += [(*key, *_estimate(result, name)) for name in result["impacts_means"]]
            rows[FOOD_RECIPES] += [(*key, *row) for row in _recipe(result)]
    return {table: pl.DataFrame(rows[table], table.schema, orient="row") for table in _TABLES}


def recipes_sum_to_one(recipes: pl.DataFrame) -> Verdict:
    totals = recipes.group_by("file", "position").agg(pl.col("mass_share").sum())
    wrong = totals.filter((pl.col("mass_share") - 1).abs() > 1e-6).height
    return Verdict(not wrong, f"{wrong:,} of {totals.height:,} recipes do not sum to 1")


def _estimate(result: dict[str, Any], name: str) -> tuple[Any, ...]:
    mean = result["impacts_means"][name]
    moved = any(name in origin["change"] for origin in result["origins"])
    effect = mean - result["impacts_means_without_origins"][name] if moved else None
    figures = (result["impacts_geom_means"].get(name), mean, *result["impacts_ranges"][name], effect)
    return (name, result["impacts_units"][name], *figures, *split_stages(result, name))


def _recipe(result: dict[str, Any]) -> list[tuple[Any, ...]]:
    by_category = result["ingredients_impacts_share"]
    climate = next((shares for name, shares in by_category.items() if find_category(name) == CLIMATE), {})
    processes = {origin["ingredient"]: origin["process"] for origin in result["origins"]}
    shares = result["ingredients_mass_share"]
    return [(name, share, climate.get(name), processes.get(name)) for name, share in shares.items()]


def overview(results: Iterable[dict[str, Any]]) -> tuple[pl.DataFrame, int, int]:
    """A row for each product and category; then the numbers of failed products, and of all."""
    estimates, products, _ = as_tables("", enumerate(results, 1)).values()
    rows = products.join(estimates, on="position", how="left", maintain_order="left_right")
    figures = ("category", "unit", "geom_mean", "mean", "p05", "p95", "origin_effect")
    rows = rows.select("code", "product_name", *figures, "reliability", "warnings", "error")
    one_line = pl.col("warnings").str.replace_all("\n", " ")
    return rows.with_columns(one_line), products["error"].count(), products.height
