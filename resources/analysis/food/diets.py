"""Diets, with the products of a basket looked up in a store or estimated from a file."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from tradewind.errors import InputError, TradewindError
from tradewind.food.categories import CLIMATE
from tradewind.food.diet import Serving, average_items, footprint, group_items, serving_of, serving_per_kg
from tradewind.food.estimate import asked_categories, estimate
from tradewind.food.options import Options
from tradewind.food.origins import country_code
from tradewind.tables.food import FOOD_ESTIMATES, INGREDIENT_SOURCES

from ...sources.food.diets import barcodes_in, read_diet, read_groups
from ...sources.food.products import find_products, plain_barcode
from ...store import Snapshot, open_snapshot
from ..provenance import setting
from .batch import identity
from .table import has_own_factors, open_table

Servings = Callable[[str, float], tuple[Serving, str | None]]
"""Gives the product with a barcode at so many grams a week, and any note on its data."""


@dataclass(frozen=True)
class StoredPantry:
    store: Path

    def servings(self, codes: list[str]) -> Servings:
        with open_snapshot(self.store) as snapshot:
            found, note = StoredEstimates(snapshot, codes), setting(snapshot, "note")
            is_own = note and has_own_factors(snapshot.read(INGREDIENT_SOURCES))
        return lambda code, grams: (
            found.serving(code, grams),
            note if is_own or found.has_origins(code) else None,
        )


@dataclass(frozen=True)
class EstimatedPantry:
    products: Path
    ingredients: Path | None
    store: Path | None
    method: str | None
    country: str | None

    def servings(self, codes: list[str]) -> Servings:
        found = {plain_barcode(p["code"]): p for p in reversed(list(find_products(self.products, codes)))}
        table = open_table(self.ingredients, self.store, self.method)
        asked, country = (
            asked_categories(CLIMATE, table),
            country_code(self.country) if self.country else None,
        )

        def serving(code: str, grams: float) -> tuple[Serving, str | None]:
            if (product := found.get(plain_barcode(code))) is None:
                raise InputError(self.products, f"has no product with the code {code}")
            result = identity(product) | estimate(product, asked, table, Options(seed=0), country)
            return serving_of(result, grams), result["note"]

        return serving


class StoredEstimates:
    """The climate estimates of some barcodes, found in one scan."""

    def __init__(self, snapshot: Snapshot, codes: list[str]) -> None:
        self._rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        if codes and snapshot.has(FOOD_ESTIMATES):
            is_wanted = pl.col("code").str.strip_chars_start("0").is_in(list(map(plain_barcode, codes)))
            for row in snapshot.scan(FOOD_ESTIMATES).filter(is_wanted, category=CLIMATE).collect().to_dicts():
                self._rows[plain_barcode(row["code"])].append(row)

    def serving(self, code: str, grams: float) -> Serving:
        rows = self._rows[plain_barcode(code)]
        if len({row["mean"] for row in rows}) != 1:
            state = "different estimates" if rows else f"no estimate of {CLIMATE}"
            raise TradewindError(
                f"The store has {state} for the product {code}; see the table `food_products`."
            )
        impacts = (rows[0]["mean"], rows[0]["packaging"], rows[0]["other_later_stages"])
        return serving_per_kg(rows[0]["code"], grams, impacts, rows[0]["unit"], 100)

    def has_origins(self, code: str) -> bool:
        return any(row["origin_effect"] is not None for row in self._rows[plain_barcode(code)])


def weekly_footprint(
    servings: Sequence[tuple[str, float | str]],
    file: Path | None,
    factors: Path | None,
    pantry: StoredPantry | EstimatedPantry,
) -> dict[str, Any]:
    """Of the servings and the file together; without either, of the national average."""
    notes: set[str] = set()
    opened = cache(lambda: pantry.servings(barcodes_in(file) if file else []))  # groups need no pantry

    def noting(code: str, grams: float) -> Serving:
        found, note = opened()(code, grams)
        notes.update([note] if note else [])
        return found

    groups = read_groups(factors)
    items = group_items(servings, groups) + (read_diet(file, groups, noting) if file else [])
    if len({item.item for item in items}) < len(items):
        raise TradewindError(f"A group is given both on the command line and in {file}.")
    result = footprint(items if servings or file else average_items(groups), groups)
    result["warnings"] += sorted(notes)
    return result
