"""Route shares that a study gives a country, in place of the database's."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.frames import share_of, total
from tradewind.tables.national import NATIONAL_ROUTES
from tradewind.tables.system import COUNTRY_ROUTES

GIVEN_SHARES = pl.Schema(
    dict.fromkeys(("product", "location", "name", "group", "basis"), pl.String())
    | {"share": pl.Float64(), "keeps_others": pl.Boolean()}
)
"""The routes of one `group` divide its `share` as the world does. Routes without a row get nothing, unless
the source `keeps_others` at the database's shares."""

_PLACE = ["product", "location"]
_ROUTE = [*_PLACE, "name"]


def national_routes(
    given: pl.DataFrame, routes: pl.DataFrame, by_country: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    """The `national_routes` table, given the tables `routes` and `country_routes` of the database alone."""
    given = _usable(given, routes, by_country, coverage)
    group, world = [*_PLACE, "group"], pl.col("world")
    divided = (
        given.join(routes.select("product", "name", world="share"), on=["product", "name"])
        .with_columns(weight=pl.when(world.sum().over(group) > 0).then(world).otherwise(1.0))
        .select(*_ROUTE, given=pl.col("share") * share_of("weight", *group))
    )
    others = pl.when("keeps_others", pl.col("given").is_null()).then("database_share").otherwise(0.0)
    shares = (
        given.select(*_PLACE, "basis", "keeps_others")
        .unique()
        .join(routes.select("product", "name"), on="product")
        .join(divided, on=_ROUTE, how="left")
        .join(by_country.select(*_ROUTE, database_share="share"), on=_ROUTE, how="left")
        .with_columns(pl.col("database_share").fill_null(0))
        .with_columns(kept=others)
        .with_columns(share=pl.col("kept") + pl.col("given").fill_null(0) * (1 - total("kept").over(_PLACE)))
    )
    return NATIONAL_ROUTES.arrange(shares.filter(pl.max_horizontal("share", "database_share") > 0))


def overruled(by_country: pl.DataFrame, national: pl.DataFrame) -> pl.DataFrame:
    """The `country_routes` table with the national shares."""
    given = COUNTRY_ROUTES.conform(national.filter(pl.col("share") > 0))
    return pl.concat([by_country.join(national, on=_PLACE, how="anti"), given])


def _usable(
    given: pl.DataFrame, routes: pl.DataFrame, by_country: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    coverage.add(
        "national routes not used",
        "The product is neither traded nor a non-traded product in use, so no country has a mix of its own.",
        given.join(routes, on="product", how="anti").select(subject="product").unique(),
    )
    given = given.join(routes, on="product", how="semi").sort(_ROUTE)
    copied = given.join(routes, on=["product", "name"], how="semi")
    lost = given.filter(pl.col("share") > 0).join(copied, on=[*_PLACE, "group"], how="anti")
    for row in lost.head(1).iter_rows(named=True):
        cause = f"{row['name']!r} has a share, but is not copied: the profile's route_shares leave it out"
        raise InputError(row["basis"], f"{cause}, or its unit is not that of the other routes")
    label = pl.format("{} [{}]", *_PLACE)
    coverage.add(
        "national routes without a producer",
        "The country makes none of the product, or falls below the cutoff, so its shares are not used.",
        copied.join(by_country, on=_PLACE, how="anti").select(subject=label).unique(),
    )
    coverage.add(
        "producer without national routes",
        "No table of national routes lists the country, so it keeps the database's shares.",
        by_country.join(copied, on="product", how="semi")
        .join(copied, on=_PLACE, how="anti")
        .select(subject=label)
        .unique(),
    )
    return copied.join(by_country, on=_PLACE, how="semi")
