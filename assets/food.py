"""Ingredients, their origins, estimated products, and diets."""

from itertools import chain
from pathlib import Path

import polars as pl

from tradewind.errors import InputError, ProductError
from tradewind.tables import food as tables
from tradewind.tables.impact import SCORES
from tradewind.tables.inventory import UNSCORED
from tradewind.tables.system import PROCESSES

from ..resources.files.tabular import tables_in
from ..resources.sources.food.files import ingredient_files
from ..resources.sources.food.products import Shard, files_in, product_shards, read_products
from ..resources.study import Study
from .framework import Step, stage

_AVERAGE = "national average"


def _ingredient_sources(study: Study, _: str | None) -> list[Path]:
    food = study.food
    return [*(ingredient_files(food.ingredients) if food.ingredients else ()), *files_in(food.declared)]


@stage(
    group="food",
    writes=tables.INGREDIENT_TABLES,
    settings=["food.ingredients", "food.method", "food.declared"],
    sources=_ingredient_sources,
)
def ingredients(step: Step) -> None:
    """Nutrients and farm-stage impacts of each ingredient, with the provenance of every link."""
    food, frames = step.study.food, {table: table.empty() for table in tables.INGREDIENT_TABLES}
    if food.ingredients:
        from tradewind.food.building import with_declared

        from ..resources.sources.food.ingredients import read_ingredients

        frames = read_ingredients(food.ingredients, food.method, step.coverage)
        declaring = chain.from_iterable(map(read_products, files_in(food.declared)))
        frames[tables.INGREDIENTS] = with_declared(frames[tables.INGREDIENTS], declaring)
    for table, frame in frames.items():
        step.write(table, frame)


@stage(
    group="food",
    writes=[tables.INGREDIENT_ORIGINS],
    after=["ingredients", "scores"],
    settings=["food.origins"],
    sources=lambda study, _: [study.food.origins],
)
def ingredient_origins(step: Step) -> None:
    """Scores of the markets and national processes that stand for linked ingredients."""
    if not (file := step.study.food.origins):
        step.write(tables.INGREDIENT_ORIGINS, tables.INGREDIENT_ORIGINS.empty())
        return
    from tradewind.food.origins import scores_by_origin

    from ..resources.sources.food.origins import read_origin_links

    processes = step.read(PROCESSES)
    products = pl.concat([processes["product"], step.read(UNSCORED)["product"]])
    links = read_origin_links(file, step.read(tables.INGREDIENTS)["ingredient"], products, step.coverage)
    processes = processes.join(links, on="product", how="semi")
    scores = step.upstream.scan(SCORES).join(processes.lazy(), on="process_key", how="semi").collect()
    step.write(tables.INGREDIENT_ORIGINS, scores_by_origin(links, processes, scores, step.coverage))


def _shards(study: Study) -> dict[str, Shard]:
    food = study.food
    if "products" in food.model_fields_set and not food.products.exists():
        raise InputError(study.file, f"{food.products} does not exist", "food.products")
    shards = product_shards(food.products, food.shard_size)
    if shards and not food.ingredients:
        raise InputError(
            study.file, f"is needed to estimate the products in {food.products}", "food.ingredients"
        )
    return shards


@stage(
    group="food",
    writes=[tables.FOOD_ESTIMATES, tables.FOOD_PRODUCTS, tables.FOOD_RECIPES],
    after=["ingredient_origins"],
    settings=["food.shard_size", "food.country", "food.constraints", "food.seed"],
    sources=lambda study, name: [_shards(study)[str(name)].file],
    partitions=lambda study: list(_shards(study)),
    checks={"shares_sum_to_1": "The ingredients of every recipe add up to the whole."},
)
def food_estimates(step: Step) -> None:
    """Footprints and likely recipes of food products; a partition for each file, or shard of a large one."""
    from tradewind.food.by_category import CATEGORY_PREFIX
    from tradewind.food.estimate import asked_categories
    from tradewind.food.options import Options
    from tradewind.food.origins import country_code
    from tradewind.food.rows import as_tables, recipes_sum_to_one

    from ..resources.analysis.food.batch import estimate_each
    from ..resources.analysis.food.table import stored_table

    food, shard, table = (
        step.study.food,
        _shards(step.study)[str(step.partition)],
        stored_table(step.upstream),
    )
    try:
        country = country_code(food.country) if food.country else None
    except ProductError as error:
        raise InputError(step.study.file, str(error), "food.country") from error
    options = Options(seed=food.seed, constraints=food.constraints)
    results = estimate_each(read_products(*shard), asked_categories(None, table), table, options, country)
    frames = as_tables(shard.file.name, enumerate(results, shard.start + 1))
    for declared, frame in frames.items():
        step.write(declared, frame)
    failed = frames[tables.FOOD_PRODUCTS].drop_nulls("error").select(subject="file")
    step.coverage.add("product not estimated", "`food_products.error` gives each one's cause.", failed)
    by_category = frames[tables.FOOD_RECIPES].filter(pl.col("ingredient").str.starts_with(CATEGORY_PREFIX))
    reason = "The product has no usable list of ingredients, and took the figure of its category."
    step.coverage.add("product estimated by its category", reason, by_category.select(subject="file"))
    step.verify("shares_sum_to_1", recipes_sum_to_one(frames[tables.FOOD_RECIPES]))


@stage(
    group="food",
    writes=[tables.DIETS],
    after=["food_estimates"],
    settings=["food.diet_factors"],
    sources=lambda study, _: [study.food.diet_factors, *tables_in(study.food.diets).values()],
)
def diets(step: Step) -> None:
    """Yearly climate footprint of each weekly diet and basket, and of the national average."""
    from tradewind.food.diet import average_items

    from ..resources.analysis.food.diets import StoredEstimates
    from ..resources.sources.food.diets import barcodes_in, read_diet, read_groups

    groups = read_groups(step.study.food.diet_factors, step.coverage)
    eaten = {_AVERAGE: average_items(groups)}
    for name, file in tables_in(step.study.food.diets).items():
        if name == _AVERAGE:
            raise InputError(file, "has the name of the built-in diet; rename it")
        estimates = StoredEstimates(step.upstream, barcodes_in(file))
        eaten[name] = read_diet(file, groups, estimates.serving, step.coverage)
    rows = [(name, *item) for name, items in eaten.items() for item in items]
    step.write(tables.DIETS, pl.DataFrame(rows, tables.DIETS.schema, orient="row"))
