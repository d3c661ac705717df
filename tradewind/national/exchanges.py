"""The exchanges of templates, inputs and elementary flows alike, under the names that people know them by."""

import polars as pl

from tradewind.lca.factor_units import WATER
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.water import water_supplies

TECHNOSPHERE = "technosphere"
EXCHANGE = ["is_input", "exchange_key"]


def exchanges_of(originals: Originals, products: pl.Series) -> pl.DataFrame:
    """Of all that make `products`. An exchange also answers to its `alias`: a supplier's name, a flow's id.

    What a step only passes on is left out, since more of it would be more of the product itself.
    """
    makers = originals.makers.filter(pl.col("product").is_in(products.implode()))
    makers = makers.select("product", "name", template_id="process_id")
    inputs = originals.inputs.filter(~pl.col("is_own")).select(
        "exchange_key",
        template_id="process_id",
        exchange="product",
        alias="supplier_name",
        compartment=pl.lit(TECHNOSPHERE),
        is_input=True,
        is_water=pl.col("product").is_in(water_supplies(originals)["product"].implode()),
    )
    flows = originals.inventory.flows.with_columns(is_water=pl.col("name").str.contains(WATER))
    emissions = originals.inventory.emissions.join(flows, on="flow_id").select(
        "exchange_key",
        template_id="process_id",
        exchange="name",
        alias="flow_id",
        compartment="compartment",
        is_input=False,
        is_water="is_water",
    )
    return makers.join(pl.concat([inputs, emissions]), on="template_id")
