"""Ingredients that take the score of a country's market or process in place of the table's average."""

from dataclasses import dataclass
from functools import lru_cache

import polars as pl

from tradewind import places
from tradewind.coverage import Coverage
from tradewind.errors import ProductError
from tradewind.food.categories import find_category, same_unit, slug
from tradewind.food.mixture import Mixture
from tradewind.food.table import IngredientTable
from tradewind.tables.food import INGREDIENT_ORIGINS
from tradewind.units import measured_in

# The kinds of process that stand for a country, the best first.
_GROWN = ("technology_mix", "production", "original")
_SOLD = ("consumption_market", "national_market", *_GROWN)


@dataclass(frozen=True)
class Origin:
    leaf: int
    country: str
    basis: str
    process_id: str
    process: str
    factors: dict[str, float]


def scores_by_origin(
    links: pl.DataFrame, processes: pl.DataFrame, scores: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    """`links` has `ingredient`, `product` and `kg_per_kg`; `scores`, `process_id` and those of the table."""
    names = {name: find_category(name) for name in scores["category"].unique()}
    scores = scores.with_columns(pl.col("category").replace_strict(names, return_dtype=pl.String)).drop_nulls(
        "category"
    )
    is_market = (pl.col("kind") == "original") & pl.col("is_market")
    linked = links.join(
        processes.filter(pl.col("location").is_in(places.country_table()["iso2"].implode())), on="product"
    ).with_columns(
        kind=pl.when(is_market).then(pl.lit("national_market")).otherwise("kind"),
        kilograms=measured_in("unit", "kg"),
    )
    reason = "The linked product has no score, is not measured by mass, or is made in no single country."
    linked = linked.drop_nulls("kilograms").drop("unit")
    unusable = links.join(linked, on="ingredient", how="anti")
    coverage.add("ingredient without origins", reason, unusable.select(subject="ingredient"))
    roles = [
        linked.filter(pl.col("kind").is_in(kinds))
        .sort(
            pl.col("kind").cast(pl.Enum(kinds)), -pl.col("production_volume"), "process_id", nulls_last=True
        )
        .unique(["ingredient", "location"], keep="first")
        .with_columns(role=pl.lit(role))
        for role, kinds in (("grown", _GROWN), ("sold", _SOLD))
    ]
    scored = pl.concat(roles).join(scores, on="process_id")
    reason = "The score is exactly 0, which means that the inventory lacks the category's flows."
    coverage.add("origin score not used", reason, scored.filter(score=0).select(subject="category"))
    return INGREDIENT_ORIGINS.conform(
        scored.filter(pl.col("score") != 0).with_columns(
            country="location",
            amount=pl.col("score") * pl.col("kg_per_kg") / pl.col("kilograms"),
            process=pl.format("{} [{}]", "name", "location"),
        )
    )


def country_code(name: str) -> str:
    if code := _iso2(name):
        return code
    raise ProductError(f"{name!r} is not a country. Give its name or its ISO code.")


def find_origins(
    mixture: Mixture, table: IngredientTable, categories: list[str], country: str | None
) -> tuple[list[Origin], list[str]]:
    """A declared origin goes before the country of sale. Also returns what could not be used, and why."""
    if not table.origins:
        return [], ["No ingredient is linked to a regionalized product, so the country was not used."] * bool(
            country
        )
    sold_in = mixture.label.countries
    country = country or (_iso2(sold_in[0]) if len(sold_in) == 1 else None)
    origins, notes = [], []
    for leaf, node in enumerate(mixture.leaves[: mixture.listed]):
        if not (places_of := table.origins.get(node.id)):
            continue
        if node.food.has_impacts and node.food is not table[node.id] and table[node.id].has_impacts:
            notes.append(f"The origins of {node.id} are those of the fresh food, and were not used.")
            continue
        # A declared origin that has no process is still not the local market, so the average stays.
        role, place = ("grown", _iso2(node.origin)) if node.origin else ("sold", country)
        rows = places_of.get((role, place or ""), [])
        here = [row for row in rows if row[0] in categories]
        factors = {
            category: amount
            for category, method, unit, amount, *_ in here
            if _same_scale(method, unit, table.methods[category], table.units[category])
        }
        notes += [
            f"Origins were not used for {category}: the store has {method} in {unit}, "
            f"and the ingredients {table.methods[category] or 'no named method'} in {table.units[category]}."
            for category, method, unit, *_ in here
            if category not in factors
        ]
        if place and factors:
            basis = "declared origin" if node.origin else "country of sale"
            origins.append(Origin(leaf, place, basis, here[0][-2], here[0][-1], factors))
        elif not rows and (node.origin or place):
            notes.append(f"The store has no process for {node.id} in {node.origin or place}.")
    return origins, list(dict.fromkeys(notes))


@lru_cache(maxsize=1000)
def _same_scale(method: str, unit: str, other_method: str | None, other_unit: str) -> bool:
    return slug(method) == slug(other_method or "") and same_unit(unit, other_unit)


@lru_cache(maxsize=10_000)
def _iso2(tag: str) -> str | None:
    """From a name, a code, or a tag such as `en:united-states`. Several countries are none."""
    name = tag.partition(":")[2].replace("-", " ") if ":" in tag else tag
    return None if ":" in name else places.country_code(name)
