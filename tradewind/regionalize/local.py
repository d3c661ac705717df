"""What the database knows of one country: its markets, and its provincial data sets."""

import polars as pl

from tradewind.frames import share_of, total
from tradewind.regionalize.kinds import PROVINCES
from tradewind.regionalize.originals import Originals

NEED = ["product", "unit", "location"]


def local_markets(originals: Originals, wanted: pl.DataFrame) -> pl.DataFrame:
    """The `market_id`s that stand for each wanted `product`, `unit` and `location`, and their `weight`s.

    They are the country's market group or market, else its provinces' markets by volume, else the nearest.
    The first of each need is its `template_id`. A product without any market is left out.
    """
    markets = originals.markets.sort("is_group", descending=True, maintain_order=True)
    nearest = originals.geography.nearest(wanted.select(NEED), markets, on=["product", "unit"])
    provincial = originals.provincial_markets.select(
        "product", "unit", "production_volume", location="country", market_id="process_id"
    ).join(nearest.filter(pl.col("template_rule") != "own"), on=NEED, how="semi", maintain_order="left")
    provincial = by_volume(provincial, *NEED).select(
        *NEED,
        "market_id",
        "weight",
        template_id=pl.first("market_id").over(NEED),
        template_rule=pl.lit(PROVINCES),
    )
    single = nearest.join(provincial, on=NEED, how="anti").with_columns(market_id="template_id", weight=1.0)
    return pl.concat([provincial, single.select(provincial.columns)])


def is_local() -> pl.Expr:
    return pl.col("template_rule").is_in(["own", PROVINCES])


def home_markets(originals: Originals, markets: pl.DataFrame) -> pl.DataFrame:
    """The rows of `local_markets` that speak for a whole country.

    Its provinces' markets do not if they leave out what a place without a market makes.
    """
    provincial = markets.filter(template_rule=PROVINCES)
    served = originals.provincial_markets.select(NEED)
    sold = market_makers(originals, provincial).select("process_id", country="location")
    upstream = originals.inputs.filter("is_passed").join(originals.makers, on="process_id", how="semi")
    left_out = (
        originals.makers.join(served, on=NEED, how="anti")
        .join(sold, on=["process_id", "country"], how="anti")
        .join(upstream, left_on="process_id", right_on="supplier_id", how="anti")
        .select("product", "unit", location="country")
    )
    return pl.concat([markets.filter(template_rule="own"), provincial.join(left_out, on=NEED, how="anti")])


def market_makers(originals: Originals, markets: pl.DataFrame) -> pl.DataFrame:
    """The `weight` of each maker in rows of `local_markets`, with its `name` and `country`."""
    makers = originals.makers.select("process_id", "name", "country")
    supplied = originals.unfolded.filter(~pl.col("is_inner")).join(makers, on="process_id")
    return markets.join(supplied, on="market_id").with_columns(pl.col("weight") * pl.col("amount"))


def provincial_shares(originals: Originals, routes: pl.DataFrame) -> pl.DataFrame:
    """For each wanted `product`, `name` and `location` that has provincial data sets: their `share`s.

    A national data set beside them counts too. The shares are those of the country's markets, else by volume.
    """
    route = ["product", "name", "location"]
    domestic = domestic_makers(originals, *route).join(routes, on=route, how="semi", maintain_order="left")
    sold = market_makers(originals, home_markets(originals, local_markets(originals, domestic)))
    in_markets = sold.group_by("process_id", "location").agg(sold=total("weight"))
    weighed = by_volume(domestic, *route).join(
        in_markets, on=["process_id", "location"], how="left", maintain_order="left"
    )
    weight = (
        pl.when(pl.col("sold").count().over(route) > 0).then(pl.col("sold").fill_null(0)).otherwise("weight")
    )
    shared = weighed.with_columns(weight=weight).filter(pl.col("weight") > 0)
    return shared.select(*route, "process_id", share=share_of("weight", *route))


def domestic_makers(originals: Originals, *within: str) -> pl.DataFrame:
    """Makers with their country as `location`, in those groups `within` that have a provincial one."""
    domestic = originals.makers.drop_nulls("country").with_columns(location="country")
    return domestic.filter(pl.col("is_provincial").any().over(within))


def by_volume(rows: pl.DataFrame, *within: str) -> pl.DataFrame:
    """Add each row's `weight` in its group: by production volume, or equal where none has one."""
    volume = pl.col("production_volume").fill_null(0).abs()
    known = rows.with_columns(weight=pl.when(volume.sum().over(within) > 0).then(volume).otherwise(1.0))
    return known.with_columns(weight=share_of("weight", *within))
