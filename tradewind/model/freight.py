"""Freight for one unit of a product from any country to any other, by the rules of the markets' freight."""

from dataclasses import dataclass

import polars as pl

from tradewind.freight.markets import DISTANCES, fleets_of
from tradewind.places.geography import ROW, Geography
from tradewind.units import measured_in

_PAIR = ["origin", "consumer"]
_LANE = ["hs", *_PAIR]


@dataclass(frozen=True)
class Network:
    routes: pl.DataFrame
    """`freight_routes`, for all pairs of countries."""
    carriers: pl.DataFrame
    usual: pl.DataFrame
    """The freight of each `product`'s production market: `supplier_key` and `amount`."""
    small_producers: pl.DataFrame
    """The `tonnes` of each `hs` and `country` that `RoW` sums."""
    geography: Geography


def deliveries(shipments: pl.DataFrame, network: Network) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The freight inputs of each `match`, and its route or else the `freight_gap` that says why it has none.

    A shipment without a route takes the freight of its product's production market, if there is any.
    """
    places = pl.concat([shipments["origin"], shipments["location"]]).unique()
    countries = {place: network.geography.country_of(place) or place for place in places}
    shipments = shipments.select(
        "match",
        "product",
        pl.col("hs").fill_null(""),
        pl.col("origin").replace(countries),
        consumer=pl.col("location").replace(countries),
        # Waste that is sent away is a negative amount, and carrying it is a burden all the same.
        sign=pl.col("output_amount").sign(),
        tonnes=pl.coalesce(measured_in("unit", "kg"), "mass_kg") / 1000,
    )
    carriers = network.carriers
    signs = shipments.select("product", "sign").unique("product", keep="first")
    usual = network.usual.join(signs, on="product").with_columns(pl.col("amount") * pl.col("sign"))
    fleets = fleets_of(signs["product"], usual.join(carriers, on="supplier_key"), carriers)

    def served(distance: str) -> pl.Expr:
        return pl.col("product").is_in(fleets.filter(distance=distance)["product"].implode())

    has_fleet = served("pipeline_km") | (served("land_km") & (served("sea_km") | (pl.col("sea_km") == 0)))
    gap = (
        pl.when(pl.col("tonnes").fill_null(0) <= 0).then(pl.lit("the product's mass is unknown"))
        .when(pl.col("land_km").is_null()).then(pl.lit("no route is known between these places"))
        .when(~has_fleet).then(pl.lit("the profile's freight_modes name no carrier for the route"))
    )  # fmt: skip
    hauls = _with_routes(shipments, network).with_columns(freight_gap=gap)
    is_routed = pl.col("freight_gap").is_null()
    legs = hauls.filter(is_routed).unpivot(
        DISTANCES, index=["match", "product", "tonnes", "sign"], variable_name="distance"
    )
    routed = (
        legs.join(fleets, on=["product", "distance"])
        .join(carriers, on="supplier_key")
        .with_columns(
            amount=pl.col("sign") * pl.col("tonnes") * pl.col("value") * pl.col("share") / pl.col("tkm")
        )
    )
    copied = hauls.filter(~is_routed).join(network.usual, on="product")
    inputs = pl.concat(
        part.select("match", process_key="supplier_key", amount="amount") for part in (routed, copied)
    )
    instead = pl.when(pl.col("product").is_in(network.usual["product"].implode()))
    instead = instead.then(pl.lit("The world market's mean freight is used")).otherwise(
        pl.lit("No freight is added")
    )
    return inputs.filter(pl.col("amount") != 0), hauls.select(
        "match",
        way=pl.when(is_routed & served("pipeline_km")).then(pl.lit("pipeline")).when(is_routed).then("way"),
        km=pl.when(is_routed & served("pipeline_km"))
        .then("pipeline_km")
        .when(is_routed)
        .then(pl.col("land_km") + pl.col("sea_km")),
        freight_gap=pl.format("{}, because {}.", instead, "freight_gap"),
    )


def _with_routes(shipments: pl.DataFrame, network: Network) -> pl.DataFrame:
    """`RoW` has the mean distances of the producers that it sums, by their output."""
    routes = network.routes.select(*_PAIR, "way", *DISTANCES)
    pooled = (
        shipments.filter(origin=ROW)
        .select("hs", "consumer")
        .unique()
        .join(network.small_producers.select("hs", "tonnes", origin="country"), on="hs")
        .join(routes, on=_PAIR)
        .group_by("hs", "consumer")
        .agg((pl.col(DISTANCES) * pl.col("tonnes")).sort().sum() / pl.col("tonnes").sort().sum())
        .with_columns(origin=pl.lit(ROW), way=pl.lit("mixed"))
    )
    direct = shipments.filter(pl.col("origin") != ROW).join(routes, on=_PAIR, how="left")
    return pl.concat(
        [direct, shipments.filter(origin=ROW).join(pooled, on=_LANE, how="left").select(direct.columns)]
    )
