"""The ingredient tables, from foods and the links to them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import ProductError
from tradewind.food.categories import CATEGORIES, slugs
from tradewind.food.label import read_label
from tradewind.food.linking import Link, Taxonomy
from tradewind.food.nutrients import MAIN, ON_LABELS
from tradewind.food.percentages import check_top_percentages
from tradewind.frames import total
from tradewind.tables import Table
from tradewind.tables import food as tables

TAP_WATER = "18066"
FARM = "farm"


class Foods(NamedTuple):
    entries: pl.DataFrame
    """`code`, `database` and `entry`."""
    values: pl.DataFrame
    """By `code`: `category`, `stage` and `amount`; or `nutrient`, `value`, `min` and `max`."""

    def names(self) -> dict[str, str]:
        return dict(self.entries.select("code", "entry").iter_rows())


def build_tables(
    taxonomy: Taxonomy,
    impacts: Foods,
    nutrients: Foods,
    impact_links: Mapping[str, Link],
    nutrient_links: Mapping[str, Link],
    method: str,
    coverage: Coverage,
) -> dict[Table, pl.DataFrame]:
    priced, analysed = _as_frame(impact_links), _as_frame(nutrient_links)
    ids = sorted({*taxonomy.names, *impact_links, *nutrient_links})
    for kind, links in (("impacts", impact_links), ("nutrients", nutrient_links)):
        reason = "No link, name or relative in the taxonomy leads to a food."
        coverage.add_one(f"ingredient without {kind}", reason, "taxonomy", len(ids) - len(links))

    # Tap water has no farm, and at zero it would leave drinks without a geometric mean.
    farm = impacts.values.filter((pl.col("stage") == FARM) | (pl.col("code") == TAP_WATER))
    farm = farm.group_by("code", "category").agg(total("amount"))
    options = priced.join(farm, on="code").with_columns(pl.col("amount") * pl.col("scale"))
    amount = pl.col("amount").sort()
    geometric = amount.first().sign() * amount.abs().log().mean().exp()
    merged = options.group_by("ingredient", "category").agg(
        amount=pl.when((amount > 0).all() | (amount < 0).all()).then(geometric).otherwise(amount.mean())
    )
    units = {name: category.unit for name, category in CATEGORIES.items()}
    several = options.filter(pl.col("option").max().over("ingredient") > 0)
    contents = _with_rest(nutrients.values)
    # A food's nutrients go with its impacts only where the nutrients were linked to that food too.
    own = priced.join(analysed, on=["ingredient", "code"], how="semi").join(
        several, on="ingredient", how="semi"
    )
    sources = [
        links.join(foods.entries, on="code").with_columns(kind=pl.lit(kind))
        for kind, links, foods in (
            ("environmental_impact", priced, impacts),
            ("nutrition", analysed, nutrients),
        )
    ]
    return {
        tables.INGREDIENTS: pl.DataFrame(
            [(name, taxonomy.names.get(name, {}).get("en"), name in taxonomy.allergens) for name in ids],
            {"ingredient": pl.String, "name": pl.String, "allergen": pl.Boolean},
            orient="row",
        ),
        tables.INGREDIENT_IMPACTS: merged.with_columns(
            method=pl.lit(method), unit=pl.col("category").replace_strict(units, return_dtype=pl.String)
        ),
        tables.INGREDIENT_DISTRIBUTIONS: several.with_columns(
            distribution=pl.lit("uniform"), first="amount", second="amount"
        ),
        tables.INGREDIENT_NUTRIENTS: _scaled(analysed.join(contents, on="code"))
        .group_by("ingredient", "nutrient")
        .agg(pl.col("value").sort().mean(), pl.col("min").min(), pl.col("max").max()),
        tables.OPTION_NUTRIENTS: _scaled(
            own.join(contents.filter(pl.col("nutrient").is_in(ON_LABELS)), on="code")
        ),
        tables.INGREDIENT_SOURCES: pl.concat(sources),
        tables.INGREDIENT_NAMES: _names(taxonomy, ids),
        tables.FOOD_FARMS: farm.join(impacts.entries, on="code"),
        tables.FOOD_STAGES: impacts.values.filter(pl.col("stage") != FARM).join(impacts.entries, on="code"),
    }


def with_declared(ingredients: pl.DataFrame, products: Iterable[Any]) -> pl.DataFrame:
    """Adds what is usual among the top-level percentages of `products` that pass the checks."""
    seen = defaultdict(list)
    for product in products:
        with suppress(ProductError):  # a product without a list declares nothing
            check_top_percentages(label := read_label(product))
            for node in label.ingredients:
                if node.percent:
                    seen[node.id].append(math.log(node.percent))
    usual = pl.DataFrame(
        [(name, len(logs), math.exp(np.mean(logs)), math.exp(np.std(logs))) for name, logs in seen.items()],
        {
            name: tables.INGREDIENTS.schema[name]
            for name in ("ingredient", "times_declared", "typical_percent", "percent_gsd")
        },
        orient="row",
    )
    return ingredients.select("ingredient", "name", "allergen").join(usual, on="ingredient", how="left")


def _as_frame(links: Mapping[str, Link]) -> pl.DataFrame:
    rows = [
        (name, at, code, link.rule, link.scale)
        for name, link in links.items()
        for at, code in enumerate(link.foods)
    ]
    schema = {
        "ingredient": pl.String,
        "option": pl.Int64,
        "code": pl.String,
        "link": pl.String,
        "scale": pl.Float64,
    }
    return pl.DataFrame(rows, schema, orient="row")


def _scaled(contents: pl.DataFrame) -> pl.DataFrame:
    """Solids grow by `scale`, and water is what they leave."""
    grams, scale = pl.col("value", "min", "max"), pl.col("scale")
    is_water = pl.col("nutrient") == "water"
    return contents.with_columns((grams * scale + is_water * 100 * (1 - scale)).clip(0, 100))


def _with_rest(contents: pl.DataFrame) -> pl.DataFrame:
    """Adds `other`, what water and the main nutrients leave of 100 g."""
    parts = contents.filter(pl.col("nutrient").is_in([*MAIN, "water"]))
    rest = parts.group_by("code").agg(
        nutrient=pl.lit("other"),
        value=(100 - total("value")).clip(0),
        min=pl.lit(0.0),
        max=(100 - total("min")).clip(0),
        complete=pl.len() == len(MAIN) + 1,
    )
    return pl.concat([contents, rest.filter("complete").select(contents.columns)])


def _names(taxonomy: Taxonomy, ids: list[str]) -> pl.DataFrame:
    """Of names that are spelt alike, an id goes first, then a name, then a synonym.

    An id that only a link table has is left to the vocabulary, which tries it last.
    """
    rows = [(*name.partition(":")[::2], name) for name in sorted(taxonomy.names)]
    rows += [(lang, text, name) for name, texts in taxonomy.names.items() for lang, text in texts.items()]
    rows += [
        (language, text, name)
        for name, by_language in taxonomy.synonyms.items()
        for language, texts in by_language.items()
        for text in texts
    ]
    names = pl.DataFrame(rows, dict.fromkeys(("language", "text", "ingredient"), pl.String), orient="row")
    return (
        names.filter(pl.col("ingredient").is_in(ids))
        .select("ingredient", name=pl.format("{}:{}", "language", slugs(pl.col("text"))))
        .unique("name", keep="first", maintain_order=True)
    )
