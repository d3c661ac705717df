"""Production and consumption markets, and the list of all processes."""

import polars as pl

from tradewind.checks import Verdict
from tradewind.coverage import Coverage
from tradewind.frames import share_of, sum_repeats, sums_by
from tradewind.places.geography import GLOBAL, ROW
from tradewind.regionalize.common_units import in_own_units
from tradewind.regionalize.ids import with_ids
from tradewind.regionalize.kinds import TRADE_MARKETS, is_assembled
from tradewind.regionalize.local import NEED, local_markets
from tradewind.regionalize.originals import Originals
from tradewind.tables.system import PROCESSES


def origin_shares(supply: pl.DataFrame, selection: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """The `share` of each `origin` in each market of a commodity (`hs`, `location`). GLO is production."""
    producers = selection.filter(role="producer").select("hs", "share", origin="country")
    consumers = selection.filter(role="consumer").select("hs", consumer="country")
    for column, kept in (("origin", producers), ("consumer", consumers)):
        named = kept.select("hs", column, kept=column)
        supply = supply.join(named, on=["hs", column], how="left", maintain_order="left")
        supply = supply.with_columns(pl.col("kept").fill_null(ROW).alias(column)).drop("kept")
    market = ["hs", "consumer"]
    summed = sums_by(supply.filter(pl.col("tonnes") > 0), [*market, "origin"], "tonnes")
    totals = sum_repeats(summed, market, "tonnes").rename({"tonnes": "all"})
    bought = summed.join(totals, on=market).select(
        "hs", "origin", location="consumer", share=pl.col("tonnes") / pl.col("all")
    )
    world = producers.filter(pl.col("share") > 0)
    idle = world.join(bought.filter(location=ROW), on="hs", how="anti")
    coverage.add(
        "empty RoW market",
        "No consumer is left for RoW, so its market takes the mix of world production.",
        idle.select(subject="hs").unique(),
    )
    stand_ins = [mix.with_columns(location=pl.lit(place)) for mix, place in ((idle, ROW), (world, GLOBAL))]
    return pl.concat([bought, *(frame.select(bought.columns) for frame in stand_ins)])


def all_processes(
    originals: Originals,
    copies: pl.DataFrame,
    routes: pl.DataFrame,
    country_routes: pl.DataFrame,
    traded: pl.DataFrame,
    selection: pl.DataFrame,
    origins: pl.DataFrame,
) -> pl.DataFrame:
    """The `processes` table, numbered in the order of its ids."""
    inherited = originals.processes.select(
        "unit", "output_amount", "mass_kg", "aggregated", template_id="process_id"
    )
    outputs = selection.filter(role="producer").select("hs", "tonnes", location="country")
    copies = (
        copies.join(inherited, on="template_id", how="left")
        .join(routes.select("product", route_unit="unit").unique(), on="product", how="left")
        .join(country_routes.drop("basis"), on=["product", "name", "location"], how="left")
        .join(traded, on="product", how="left")
        .join(outputs, on=["hs", "location"], how="left")
        .with_columns(
            output_amount=pl.when(is_assembled()).then(1.0).otherwise("output_amount"),
            aggregated=pl.col("aggregated") & ~is_assembled(),
            unit=pl.coalesce("unit", "route_unit"),
            production_volume=pl.col("tonnes") * pl.col("share").fill_null(0) * 1000 / _known_mass(),
            is_market=pl.col("kind") == "technology_mix",
        )
    )
    parts = [
        in_own_units(originals.processes).with_columns(kind=pl.lit("original")),
        copies,
        _trade_markets(originals, routes, traded, origins),
    ]
    listed = pl.concat(PROCESSES.conform(part.with_columns(process_key=0)) for part in parts).sort(
        "process_id"
    )
    return listed.with_columns(process_key=pl.int_range(pl.len(), dtype=pl.Int32))


def _known_mass() -> pl.Expr:
    return pl.when(pl.col("mass_kg") > 0).then("mass_kg")


def _trade_markets(
    originals: Originals, routes: pl.DataFrame, traded: pl.DataFrame, origins: pl.DataFrame
) -> pl.DataFrame:
    """Each market's template is the original that it stands in for: a market or, with none, a route."""
    product = ["product", "unit"]
    products = traded.join(routes.select(product).unique(), on="product")
    wanted = products.join(origins.select("hs", "location").unique(), on="hs")
    main_routes = routes.filter(pl.col("share") == pl.col("share").max().over("product"))
    makers = originals.makers.join(main_routes, on=[*product, "name"], how="semi", maintain_order="left")
    found = local_markets(originals, wanted).select(*NEED, "template_id", "template_rule").unique()
    marketless = originals.geography.nearest(wanted.join(found, on="product", how="anti"), makers, on=product)
    markets = pl.concat([wanted.join(found, on=NEED), marketless], how="diagonal")
    role = pl.when(location=GLOBAL).then(pl.lit("production")).otherwise(pl.lit("consumption"))
    masses = originals.processes.select("mass_kg", template_id="process_id")
    return with_ids(
        markets.join(masses, on="template_id").with_columns(
            kind=role + "_market",
            name=role + " market for " + pl.col("product"),
            output_amount=1.0,
            aggregated=False,
            is_market=True,
        )
    )


def market_shares(
    processes: pl.DataFrame, country_routes: pl.DataFrame, origins: pl.DataFrame, lost: pl.DataFrame
) -> pl.DataFrame:
    """Who supplies the assembled markets: origin's share times route's share.

    What is `lost` on a voyage is made up by the origin that shipped it.
    """
    # Millions of rows pass through these joins, so a product travels as a number.
    processes = processes.with_columns(product_key=pl.col("product").rank("dense"))
    suppliers = (
        processes.filter(kind="production")
        .join(country_routes, on=["product", "name", "location"])
        .select("product_key", origin="location", supplier_key="process_key", route_share="share")
    )
    markets = processes.filter(pl.col("kind").is_in(TRADE_MARKETS)).select(
        "process_key", "product_key", "hs", "location"
    )
    by_origin = markets.join(origins, on=["hs", "location"]).select(
        "process_key", "product_key", "origin", "share"
    )
    losing = pl.col("process_key").is_in(lost["process_key"].unique().implode())
    made_up = (
        by_origin.filter(losing)
        .join(lost, on=["process_key", "origin"], how="left")
        .with_columns(pl.col("share") + pl.col("lost").fill_null(0))
        .select("process_key", "product_key", "origin", share=share_of("share", "process_key"))
    )
    local = processes.filter(is_assembled(), kind="technology_mix").select(
        "process_key", "product_key", origin="location", share=1.0
    )
    return (
        pl.concat([by_origin.filter(~losing), made_up, local])
        .join(suppliers, on=["product_key", "origin"])
        .select("process_key", "supplier_key", share=pl.col("share") * pl.col("route_share"))
    )


def shares_sum_to_one(processes: pl.DataFrame, shares: pl.DataFrame) -> Verdict:
    markets = processes.filter(is_assembled())
    sums = (
        shares.filter(pl.col("supplier_key") != pl.col("process_key"))
        .group_by("process_key")
        .agg(pl.col("share").sum())
    )
    summed = markets.select("process_key", "name", "location").join(sums, on="process_key", how="left")
    wrong = summed.filter(~pl.col("share").fill_null(0).is_between(1 - 1e-9, 1 + 1e-9))
    return Verdict.of_offenders(wrong.drop("process_key"), "markets whose shares do not sum to 1")
