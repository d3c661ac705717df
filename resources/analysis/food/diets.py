"""Diets, with the products of a basket looked up in a store or estimated from a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from tradewind.errors import InputError, TradewindError
from tradewind.food.categories import CLIMATE
from tradewind.food.diet import Serving, average_items, footprint, group_items, serving_of, serving_per_kg
from tradewind.tables.food import FOOD_ESTIMATES

from ...sources.food.diets import read_diet, read_groups
from ...sources.food.products import read_products
from ...store import Snapshot, open_snapshot
from ..provenance import setting
from .api import estimate_impacts
from .batch import identity


@dataclass(frozen=True)
class StoredPantry:
    store: Path

    def serving(self, code: str, grams: float) -> tuple[Serving, str | None]:
        with open_snapshot(self.store) as snapshot:
            return stored_serving(snapshot, code, grams), setting(snapshot, "note")


@dataclass(frozen=True)
class EstimatedPantry:
    products: Path
    ingredients: Path | None
    store: Path | None
    method: str | None
    country: str | None

    def serving(self, code: str, grams: float) -> tuple[Serving, str | None]:
        named = (
            p
            for p in read_products(self.products)
            if (own := identity(p)["code"]) and own.lstrip("0") == code.lstrip("0")
        )
        if (product := next(named, None)) is None:
            raise InputError(self.products, f"has no product with the code {code}")
        result = estimate_impacts(
            product,
            CLIMATE,
            ingredients=self.ingredients,
            store=self.store,
            country=self.country,
            method=self.method,
            seed=0,
        )
        return serving_of(result, grams), result["note"]


def weekly_footprint(
    servings: Sequence[tuple[str, float | str]],
    file: Path | None,
    factors: Path | None,
    pantry: StoredPantry | EstimatedPantry,
) -> dict[str, Any]:
    """Of the servings and the file together; without either, of the national average."""
    notes: set[str] = set()

    def noting(code: str, grams: float) -> Serving:
        found, note = pantry.serving(code, grams)
        notes.update([note] if note else [])
        return found

    groups = read_groups(factors)
    items = group_items(servings, groups) + (read_diet(file, groups, noting) if file else [])
    if len({item.item for item in items}) < len(items):
        raise TradewindError(f"A group is given both on the command line and in {file}.")
    result = footprint(items if servings or file else average_items(groups), groups)
    result["warnings"] += sorted(notes)
    return result


def stored_serving(snapshot: Snapshot, code: str, grams: float) -> Serving:
    # Spreadsheets drop the leading zeros of a barcode, which mean nothing.
    same_code = pl.col("code").str.strip_chars_start("0") == code.lstrip("0")
    estimates = (
        snapshot.scan(FOOD_ESTIMATES) if snapshot.has(FOOD_ESTIMATES) else FOOD_ESTIMATES.empty().lazy()
    )
    found = estimates.filter(same_code, category=CLIMATE).collect()
    if found["mean"].n_unique() != 1:
        state = "different estimates" if found.height else f"no estimate of {CLIMATE}"
        raise TradewindError(f"The store has {state} for the product {code}; see the table `food_products`.")
    row = found.row(0, named=True)
    impacts = (row["mean"], row["packaging"], row["other_later_stages"])
    return serving_per_kg(row["code"], grams, impacts, row["unit"], 100)
