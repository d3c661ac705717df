"""Each country's own shares of a product's routes."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import share_of, total
from tradewind.regionalize.kinds import PROVINCES
from tradewind.regionalize.local import (
    NEED,
    by_volume,
    domestic_makers,
    home_markets,
    local_markets,
    market_makers,
)
from tradewind.regionalize.originals import Originals
from tradewind.tables.system import COUNTRY_ROUTES

_PLACE = ["product", "location"]


def country_routes(
    originals: Originals, routes: pl.DataFrame, nearest: pl.DataFrame, alike: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    """The `country_routes` table for each `product` and `location`.

    Those of `nearest` get the shares of their own or nearest market, unless the profile fixes them. Those of
    `alike`, and any that no market serves, get the world's `routes`.
    """
    free = routes.filter(pl.col("basis") != "profile")
    needs = nearest.select(_PLACE).join(free.select("product", "unit").unique(), on="product").unique()
    markets = local_markets(originals, needs)
    at_home = home_markets(originals, markets)
    sources = [
        _in_markets(originals, at_home, domestic=True),
        _of_provinces(originals, needs, at_home, coverage),
        _in_markets(originals, markets, domestic=False),
    ]
    found = COUNTRY_ROUTES.empty()
    for weights in sources:
        usable = weights.filter(pl.col("weight") > 0).join(free, on=["product", "name"], how="semi")
        summed = (
            usable.join(found, on=_PLACE, how="anti").group_by(*_PLACE, "name", "basis").agg(total("weight"))
        )
        found = pl.concat(
            [found, COUNTRY_ROUTES.conform(summed.with_columns(share=share_of("weight", *_PLACE)))]
        )
    places = pl.concat([nearest.select(_PLACE), alike.select(_PLACE)]).unique()
    rest = places.join(found, on=_PLACE, how="anti").join(routes.filter(pl.col("share") > 0), on="product")
    return pl.concat([found, COUNTRY_ROUTES.conform(rest)])


def _in_markets(originals: Originals, markets: pl.DataFrame, *, domestic: bool) -> pl.DataFrame:
    """What a country's market buys abroad says nothing of how the country makes it."""
    labels = originals.markets.select(
        template_id="process_id", label=pl.format("{} [{}]", "name", "location")
    )
    basis = pl.when(template_rule=PROVINCES).then(pl.lit("provincial markets")).otherwise("label")
    makers = market_makers(originals, markets.join(labels, on="template_id").with_columns(basis=basis))
    return (
        makers.filter(pl.col("country").fill_null(pl.col("location")) == pl.col("location"))
        if domestic
        else makers
    )


def _of_provinces(
    originals: Originals, needs: pl.DataFrame, at_home: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    makers = domestic_makers(originals, *NEED).join(needs, on=NEED, how="semi")
    coverage.add(
        "provinces stand for country",
        "The country has provincial data sets and no market of its own, so they make all of its output.",
        makers.join(at_home, on=NEED, how="anti").select(subject=pl.format("{} [{}]", *_PLACE)).unique(),
    )
    return by_volume(makers, *NEED).with_columns(basis=pl.lit("provincial volumes"))
