"""Finding the products that are water, so that it is drawn and returned in one place."""

import polars as pl

from tradewind.lca.factor_units import WATER, has_placeholder_units, water_m3
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.profile import matches
from tradewind.regionalize.swaps import applies

# Water kept for one unit of product, in the product's own volume. A supply may leak without listing it.
_LEAST, _MOST = 0.8, 3.0
_RESOURCE = r"(?i)resource|^raw"


def water_supplies(originals: Originals) -> pl.DataFrame:
    """The `product`s that the profile names, and inputs whose makers put about their mass of water in them.

    That water is what a maker draws, or buys from other supplies, less what it returns. A treatment of
    wastewater is the mirror image, and counts too.
    """
    makers = originals.makers.filter(True, *(~applies(swap) for swap in originals.profile.swaps))
    found = originals.makers.filter(matches("product", originals.profile.water)).select("product").unique()
    if has_placeholder_units(originals.inventory.flows):
        return found
    drawn = _drawn(originals)
    makers = makers.join(originals.inputs.filter(~pl.col("is_own")), on="product", how="semi")
    volumes = makers.select("process_id", "product", volume=pl.col("output_amount") * water_m3("unit"))
    inputs = originals.inputs.select("process_id", "product", m3=pl.col("amount") * water_m3("unit"))
    while True:
        bought = inputs.join(found, on="product", how="semi").drop("product")
        kept = pl.concat([drawn, bought]).group_by("process_id").agg(pl.col("m3").sort().sum())
        is_water = (pl.col("m3") / pl.col("volume")).abs().is_between(_LEAST, _MOST)
        more = volumes.join(kept, on="process_id").filter(is_water).select("product").unique()
        if (more := more.join(found, on="product", how="anti")).is_empty():
            return found
        found = pl.concat([found, more])


def _drawn(originals: Originals) -> pl.DataFrame:
    """The `m3` of each exchange of water with nature; a return is negative."""
    sign = pl.when(pl.col("compartment").str.contains(_RESOURCE)).then(1).otherwise(-1)
    flows = originals.inventory.flows.filter(pl.col("name").str.contains(WATER))
    exchanges = originals.inventory.emissions.join(
        flows.select("flow_id", size=sign * water_m3("unit")), on="flow_id"
    )
    return exchanges.select("process_id", m3=pl.col("amount") * pl.col("size"))
