"""Diets, with the products of a basket looked up in a store or estimated from a file."""

import polars as pl

from tradewind.errors import TradewindError
from tradewind.food.categories import CLIMATE
from tradewind.food.diet import Serving, serving_per_kg
from tradewind.tables.food import FOOD_ESTIMATES

from ...store import Snapshot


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
