"""Freight of the new markets, from the distances that their goods travel."""

import numpy as np
import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import share_of, total
from tradewind.places.geography import GLOBAL, ROW
from tradewind.regionalize.kinds import TRADE_MARKETS
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.profile import matches
from tradewind.units import converts_to, measured_in

DISTANCES = ("land_km", "sea_km", "pipeline_km")
_KEPT = "copied freight kept"


def routed_freight(
    originals: Originals,
    processes: pl.DataFrame,
    copied: pl.DataFrame,
    hauls: pl.DataFrame,
    coverage: Coverage,
) -> pl.DataFrame:
    """The `market_freight` table: tonnes per unit of product, times the market's mean haul.

    The `copied` freight tells which carriers move a product. It is replaced, except for that part of a
    market's supply whose mass, route or carrier is unknown.
    """
    markets = processes.filter(pl.col("kind").is_in(TRADE_MARKETS)).select(
        "process_key", "product", "hs", "location", "mass_kg"
    )
    carriers = carriers_of(originals, processes)
    # A buyer takes a negative amount of a waste, which must not turn its freight into a credit.
    sign = pl.when(pl.col("product").is_in(originals.wastes.implode())).then(-1.0).otherwise(1.0)
    usual = copied.join(markets.filter(location=GLOBAL), on="process_key").select(
        "product", "supplier_key", pl.col("amount") * sign
    )
    fleets = fleets_of(markets["product"].unique(), usual.join(carriers, on="supplier_key"), carriers)
    routable = _routable(_with_hauls(markets, hauls), fleets, coverage)
    _count_dropped(usual.join(routable, on="product", how="semi"), carriers, processes, coverage)

    legs = routable.unpivot(DISTANCES, index=["process_key", "product", "mass_kg"], variable_name="distance")
    carried = legs.join(fleets, on=["product", "distance"]).join(carriers, on="supplier_key")
    routed = carried.select(
        "process_key",
        "supplier_key",
        amount=sign * pl.col("mass_kg") / 1000 * pl.col("value") * pl.col("share") / pl.col("tkm"),
    )
    kept = copied.join(routable.select("process_key", "unknown"), on="process_key", how="left").select(
        "process_key", "supplier_key", amount=pl.col("amount") * pl.col("unknown").fill_null(1.0)
    )
    both = pl.concat([routed, kept]).filter(pl.col("amount") != 0)
    return both.group_by("process_key", "supplier_key").agg(total("amount"))


def mean_hauls(supply: pl.DataFrame, selection: pl.DataFrame, routes: pl.DataFrame) -> pl.DataFrame:
    """Kilometres per tonne supplied to each market (`hs`, `location`), and the `unknown` share of its tonnes.

    `supply` names real countries below the cutoff too; only its own `RoW` has no route. The production
    market, `GLO`, has the mean of the world's supply.
    """
    shipments = (
        supply.filter(pl.col("tonnes") > 0)
        .join(routes, on=["origin", "consumer"], how="left", maintain_order="left")
        .with_columns(
            (pl.col(DISTANCES) * pl.col("tonnes")).fill_null(0),
            unknown=pl.col("land_km").is_null() * pl.col("tonnes"),
        )
    )
    kept = selection.filter(role="consumer").select("hs", consumer="country", location="country")
    consumers = (
        _summed(shipments, "consumer")
        .join(kept, on=["hs", "consumer"], how="left", maintain_order="left")
        .with_columns(pl.col("location").fill_null(ROW))
    )
    sums = _summed(pl.concat([consumers, consumers.with_columns(location=pl.lit(GLOBAL))]), "location")
    return sums.select("hs", "location", pl.col(*DISTANCES, "unknown") / pl.col("tonnes"))


def _summed(rows: pl.DataFrame, place: str) -> pl.DataFrame:
    """By commodity and `place`. Adding in row order is repeatable, and much cheaper than `total`."""
    groups = rows.select("hs", place).unique(maintain_order=True).with_row_index("group")
    members = rows.join(groups, on=["hs", place], maintain_order="left")["group"].to_numpy()
    columns = (*DISTANCES, "unknown", "tonnes")
    sums = (pl.Series(name, np.bincount(members, rows[name].to_numpy()), pl.Float64) for name in columns)
    return groups.drop("group").with_columns(sums)


def _with_hauls(markets: pl.DataFrame, hauls: pl.DataFrame) -> pl.DataFrame:
    """A market without any supply of its own takes the world's mix, and so its haul."""
    place = ["hs", "location"]
    idle = markets.join(hauls, on=place, how="anti")
    world = hauls.filter(location=GLOBAL).drop("location")
    return pl.concat([markets.join(hauls, on=place), idle.join(world, on="hs", how="left")])


def carriers_of(originals: Originals, processes: pl.DataFrame) -> pl.DataFrame:
    """The originals that offer freight, with their `mode`. The best default of each mode comes first."""
    modes = originals.profile.freight_modes.items()
    mode = pl.coalesce(
        *(pl.when(matches("product", pattern)).then(pl.lit(name)) for name, pattern in modes),
        pl.lit(None, pl.String),
    )
    # `originals.processes` has the largest first, which settles the ties.
    ranked = originals.processes.filter(converts_to("unit", ["t*km"])).sort(
        ~pl.col("is_market"), ~pl.col("location").is_in([GLOBAL, ROW]), maintain_order=True
    )
    keys = processes.select("process_id", supplier_key="process_key")
    return (
        ranked.join(keys, on="process_id", maintain_order="left")
        .select("supplier_key", mode=mode, tkm=measured_in("unit", "t*km"))
        .drop_nulls()
    )


def fleets_of(products: pl.Series, usual: pl.DataFrame, carriers: pl.DataFrame) -> pl.DataFrame:
    """For each `product` and kind of `distance`, the `share` that each carrier takes."""
    mode = pl.col("mode")
    is_piped = ((mode == "pipeline").any() & (mode != "sea").all()).over("product")
    distance = pl.when(mode == "sea").then(pl.lit("sea_km")).otherwise(pl.lit("land_km"))
    own = usual.filter(pl.col("amount") > 0).select(
        "product",
        "supplier_key",
        pl.col("amount") * pl.col("tkm"),
        distance=pl.when(is_piped).then(pl.lit("pipeline_km")).otherwise(distance),
    )
    defaults = (
        carriers.filter(mode != "pipeline")
        .sort(mode == "rail", maintain_order=True)
        .select("supplier_key", distance=distance, share=1.0)
        .unique("distance", keep="first")
    )
    lacking = (
        pl.DataFrame({"product": products})
        .join(own.filter(distance="pipeline_km"), on="product", how="anti")
        .join(defaults, how="cross")
        .join(own, on=["product", "distance"], how="anti")
    )
    shared = own.with_columns(share=share_of("amount", "product", "distance"))
    return pl.concat([shared.select(lacking.columns), lacking])


def _routable(markets: pl.DataFrame, fleets: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    def served(distance: str) -> pl.Expr:
        return pl.col("product").is_in(fleets.filter(distance=distance)["product"].implode())

    has_mass = (pl.col("mass_kg") > 0).fill_null(False)
    has_fleet = served("pipeline_km") | (served("land_km") & (served("sea_km") | (pl.col("sea_km") == 0)))
    has_fleet = has_fleet.fill_null(False)
    for reason, applies in (
        ("The mass of the product is unknown.", ~has_mass),
        ("The profile's freight_modes name no carrier for a part of the route.", has_mass & ~has_fleet),
        (
            "For a part of the market's supply, no route is known.",
            has_mass & has_fleet & (pl.col("unknown") > 0),
        ),
    ):
        coverage.add(_KEPT, reason, markets.filter(applies).select(subject="product"))
    return markets.filter(has_mass, has_fleet).drop_nulls("unknown")


def _count_dropped(
    usual: pl.DataFrame, carriers: pl.DataFrame, processes: pl.DataFrame, coverage: Coverage
) -> None:
    others = usual.join(carriers, on="supplier_key", how="anti")
    named = others.join(processes.select(supplier_key="process_key", subject="product"), on="supplier_key")
    reason = "Routes go by the profile's freight_modes, which replace this freight of the original markets."
    coverage.add("freight mode replaced", reason, named.select("subject"))
