"""Products that are not traded, but matter enough to be made country by country."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.coverage import Coverage
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.swaps import applies
from tradewind.regionalize.water import water_supplies


def listed_products(originals: Originals, names: Sequence[str], coverage: Coverage) -> pl.DataFrame:
    listed = pl.DataFrame({"product": list(names)}, schema={"product": pl.String}).unique()
    coverage.add(
        "product not in inventory",
        "It is listed as a non-traded product, but no process of the inventory makes it.",
        listed.join(originals.makers, on="product", how="anti").select(subject="product"),
    )
    return listed.join(originals.makers, on="product", how="semi").with_columns(reason=pl.lit("listed"))


def relevant_products(originals: Originals, scores: NDArray[np.float64], threshold: float) -> pl.DataFrame:
    """Products whose inputs make up, on average over all makers, at least `threshold` of some score.

    `scores` has a row for each process of the inventory, and a column for each category. Power, heat and
    waste are left to their swaps.
    """
    row_of = originals.inventory.processes.select("process_id").with_row_index("row")
    inputs = (
        originals.inputs.filter(~pl.col("is_market"))
        .join(row_of, on="process_id")
        .join(row_of.select(supplier_id="process_id", supplier_row="row"), on="supplier_id")
        .sort("exchange_key")
    )
    scales = row_of.join(originals.processes, on="process_id", maintain_order="left")["scale"].to_numpy()
    scores = scores / scales[:, None]
    whole = scores[inputs["row"].to_numpy()]
    part = (inputs["amount"] / inputs["output_amount"]).to_numpy()[:, None] * scores[
        inputs["supplier_row"].to_numpy()
    ]
    # A credit can cancel a score to almost nothing; one such process must not decide the mean.
    shares = np.minimum(np.abs(np.divide(part, whole, out=np.zeros_like(part), where=whole != 0)), 1)
    products, product_of = np.unique(inputs["product"].to_numpy(), return_inverse=True)
    sums = np.zeros((len(products), scores.shape[1]))
    np.add.at(sums, product_of, shares)
    means = sums.max(axis=1, initial=0) / (~originals.processes["is_market"]).sum()
    found = pl.DataFrame({"product": pl.Series(products.tolist(), dtype=pl.String), "contribution": means})
    unswapped = originals.makers.filter(True, *(~applies(swap) for swap in originals.profile.swaps))
    found = found.filter(pl.col("contribution") >= threshold).join(unswapped, on="product", how="semi")
    return found.with_columns(reason=pl.lit("computed"))


def with_water(originals: Originals, products: pl.DataFrame) -> pl.DataFrame:
    missing = water_supplies(originals).join(products, on="product", how="anti")
    return pl.concat([products, missing.with_columns(reason=pl.lit("water"))], how="diagonal")
