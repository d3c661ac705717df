"""Power, heat and waste treatment, which a national copy buys at home."""

import polars as pl

from tradewind.frames import share_of, total
from tradewind.places import place_code
from tradewind.places.geography import GLOBAL
from tradewind.regionalize.local import is_local, local_markets
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.profile import Swap, matches
from tradewind.units import converts_to, kind, ratio

_NEED = ["product", "unit", "location"]


def applies(swap: Swap) -> pl.Expr:
    fits = matches("product", swap.products)
    return fits & converts_to("unit", swap.units) if swap.units else fits


def local_suppliers(originals: Originals, swap: Swap, needs: pl.DataFrame) -> pl.DataFrame:
    """For each `product`, `unit` and `location`, the `supplier_id`s and their `share`s of one unit.

    A need with no supplier near it is left out. `is_local` tells whether the country had one of its own.
    """
    bought = pl.col("product").str.replace(swap.products, swap.becomes) if swap.becomes else pl.col("product")
    candidates = _candidates(originals, swap)
    # What an input becomes may be sold in another unit than the input's.
    sold_in = candidates.select("product", "unit", unit_kind=kind("unit")).unique()
    wanted = needs.select(
        "location", asked="product", asked_in="unit", product=bought, unit_kind=kind("unit")
    )
    wanted = wanted.join(sold_in, on=["product", "unit_kind"])
    fallback = [place_code(place) for place in swap.fallback]
    every = originals.geography.nearest(wanted, candidates, ["product", "unit"], fallback).with_row_index(
        "need"
    )
    chosen = every.filter(pl.col("template_rule") != "fallback")
    whole = chosen.select(
        "need", supplier_id="template_id", weight=1.0, is_local=pl.col("template_rule") == "own"
    )
    provincial = [] if swap.suppliers else [_provincial(originals, every)]
    national, regional = _plants(originals, chosen) if swap.take == "plants" else (whole.clear(),) * 2
    options = [national, *provincial, regional, whole]
    found = options[0]
    for option in options[1:]:
        found = pl.concat([found, option.join(found, on="need", how="anti")])
    shared = found.with_columns(share=share_of("weight", "need")).join(every, on="need")
    return shared.select(
        "location",
        "supplier_id",
        pl.col("share") * ratio("asked_in", "unit"),
        "is_local",
        product="asked",
        unit="asked_in",
    )


def _candidates(originals: Originals, swap: Swap) -> pl.DataFrame:
    if swap.suppliers:
        return originals.processes.filter(matches("name", swap.suppliers))
    if swap.take == "plants":
        return originals.plain_markets
    # Where a place has both, its group is the whole and its market only a part.
    return originals.markets.sort("is_group", descending=True, maintain_order=True)


def _provincial(originals: Originals, needs: pl.DataFrame) -> pl.DataFrame:
    """The markets of its provinces, for a country that has none as a whole."""
    lacking = needs.filter(pl.col("template_rule") != "own").select("need", *_NEED)
    found = lacking.join(local_markets(originals, lacking).filter(is_local()), on=_NEED)
    return found.filter(pl.col("weight") > 0).select(
        "need", supplier_id="market_id", weight="weight", is_local=True
    )


def _plants(originals: Originals, chosen: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The country's own plants in the chosen market, and as second best, those of that market's region."""
    markets = originals.markets.select(template_id="process_id", market_location="location")
    suppliers = originals.market_suppliers.select(
        "supplier_id", "supplier_location", "supplier_country", "weight", template_id="process_id"
    )
    inside = chosen.join(markets, on="template_id").join(suppliers, on="template_id")
    regional = inside.filter(pl.col("supplier_location") == pl.col("market_location"))

    # A province with a market of its own lies outside the regional one; the global market weighs the two.
    world = originals.markets.filter(location=GLOBAL).select("process_id")
    in_world = (
        originals.nested_suppliers.join(world, on="process_id").group_by("supplier_id").agg(total("weight"))
    )
    market_weight = in_world.select(template_id="supplier_id", market_weight="weight")
    own = (
        inside.filter(pl.col("supplier_country") == pl.col("location"))
        .join(market_weight, on="template_id", how="left")
        .with_columns(pl.col("weight") * pl.col("market_weight").fill_null(1.0))
    )
    provincial = (
        originals.plain_markets.filter(pl.col("country") != pl.col("location"))
        .select("product", "unit", supplier_id="process_id", location="country")
        .join(in_world, on="supplier_id")
        .join(chosen.filter(pl.col("template_rule") != "own"), on=_NEED)
        .join(own, on=["need", "supplier_id"], how="anti")
    )
    columns = ["need", "supplier_id", "weight"]
    national = pl.concat([own.select(columns), provincial.select(columns)])
    return national.with_columns(is_local=True), regional.select(*columns, is_local=False)
