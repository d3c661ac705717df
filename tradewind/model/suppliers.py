"""Which processes deliver what a line asks for.

An offer is one process, or a country's mix of routes. A pool holds the offers among which the nearest wins.
"""

import polars as pl

from tradewind.places.geography import GLOBAL, ROW, Geography
from tradewind.regionalize.markets import TRADE_MARKETS

_POOL = ["pool", "target"]
_ASKED = [*_POOL, "place"]
_DESCRIBED = ["process_id", "name", "product", "unit", "mass_kg", "hs", "is_market", "output_amount"]
_PRIORITY = {"consumption_market": 0, "production_market": 0, "technology_mix": 2, "production": 2}
_ORIGINAL = 4


def route_mixes(processes: pl.DataFrame, routes: pl.DataFrame) -> pl.DataFrame:
    """The copies that make a product in a country, with their `share`. Each mix is an `offer` below 0."""
    copies = processes.filter(kind="production").join(
        routes.select("product", "name", "location", "share"), on=["product", "name", "location"]
    )
    mix = ["product", "location"]
    return (
        copies.filter(pl.col("share") > 0)
        .sort("process_key")
        .with_columns(
            pl.col("share") / pl.col("share").sum().over(mix),
            offer=-1 - pl.col("process_key").min().over(mix),
        )
    )


def choose_offers(
    wanted: pl.DataFrame, processes: pl.DataFrame, mixes: pl.DataFrame, geography: Geography
) -> pl.DataFrame:
    """Add to each `wanted` row (`kind`, `target`, `location`, `origin`) its `offer`, and the `rule` used.

    Where several offers are equally good, the row is repeated for each.
    """
    place = pl.coalesce("origin", "location")
    wanted = wanted.with_columns(place=pl.when(pl.col("kind") != "id").then(place))
    countries = [code for code in wanted["place"].drop_nulls().unique() if geography.country_of(code)]
    pool = (
        pl.when(kind="id").then(pl.lit("id"))
        .when(pl.col("origin").is_null(), kind="name").then(pl.lit("name"))
        .when(kind="name").then(pl.lit("route"))
        .when(pl.col("origin").is_not_null()).then(pl.lit("makers"))
        .when(pl.col("place").fill_null(GLOBAL).is_in([*countries, ROW, GLOBAL])).then(pl.lit("markets"))
        .otherwise(pl.lit("regional markets"))
    )  # fmt: skip
    wanted = wanted.with_columns(pool=pool)
    asked = wanted.select(_ASKED).unique()
    offers = _offers(asked, processes, mixes)
    chosen = _nearest(asked, offers, geography, countries)
    return wanted.join(chosen, on=_ASKED, nulls_equal=True, maintain_order="left")


def parts_of(matches: pl.DataFrame, mixes: pl.DataFrame) -> pl.DataFrame:
    """The `amount` of each `process_key` in one unit of each `match`."""
    members = mixes.select("offer", "process_key", "share")
    return (
        matches.select("match", "offer")
        .join(members, on="offer", how="left", maintain_order="left_right")
        .select(
            "match", process_key=pl.coalesce("process_key", "offer"), amount=pl.col("share").fill_null(1.0)
        )
    )


def _offers(asked: pl.DataFrame, processes: pl.DataFrame, mixes: pl.DataFrame) -> pl.DataFrame:
    def pooled(pool: str, target: str, offers: pl.DataFrame) -> pl.DataFrame:
        ours = offers.filter(pl.col(target).is_in(asked.filter(pool=pool)["target"].implode()))
        return ours.with_columns(pool=pl.lit(pool), target=target)

    def listed(offers: pl.DataFrame, **columns: pl.Expr) -> pl.DataFrame:
        shown = (*_DESCRIBED, "offer", "priority", "production_volume", "offer_kind", "offer_location")
        return offers.with_columns(offer_kind="kind", offer_location="location", **columns).select(shown)

    priority = pl.col("kind").replace_strict(_PRIORITY, default=_ORIGINAL, return_dtype=pl.Int32)
    # "market for steel" goes before "market for steel, for reuse in cars" of the same product.
    is_special = pl.col("is_market") & ~pl.col("name").str.ends_with(pl.col("product"))
    single = listed(processes, offer=pl.col("process_key"), priority=priority + is_special)
    is_alone = pl.len().over("offer") == 1
    national = listed(
        mixes,
        priority=priority,
        process_id=pl.when(is_alone).then("process_id"),
        name=pl.when(is_alone).then("name").otherwise(pl.format("production mix of {}", "product")),
        production_volume=pl.col("production_volume").sum().over("offer"),
    ).unique("offer", keep="first", maintain_order=True)

    is_traded = pl.col("product").is_in(processes.filter(kind="production_market")["product"].implode())
    markets = single.filter("is_market")
    makers = pl.concat([national, single.filter(~pl.col("is_market"), ~is_traded, offer_kind="original")])
    unmarketed = makers.filter(~pl.col("product").is_in(markets["product"].unique().implode()))
    for_countries = markets.filter(~is_traded | pl.col("offer_kind").is_in(TRADE_MARKETS))
    pools = [
        pooled("id", "process_id", single),
        pooled("name", "name", single).with_columns(priority=pl.lit(0, pl.Int32)),
        pooled("route", "name", single),
        pooled("makers", "product", makers),
        *(pooled("markets", "product", part) for part in (for_countries, unmarketed)),
        *(pooled("regional markets", "product", part) for part in (markets, unmarketed)),
    ]
    # A product that only markets supply has no maker to offer; its line then gets a fault that says so.
    unmade = markets.filter(~pl.col("product").is_in(makers["product"].unique().implode()))
    return pl.concat([*pools, pooled("makers", "product", unmade)])


def _nearest(
    asked: pl.DataFrame, offers: pl.DataFrame, geography: Geography, countries: list[str]
) -> pl.DataFrame:
    offers = offers.filter(pl.col("priority") == pl.col("priority").min().over(*_POOL, "offer_location"))
    places = offers.select(*_POOL, "offer_location").unique()
    exact = asked.with_columns(offer_location="place", rule=pl.lit("exact"))
    exact = exact.join(places, on=places.columns, how="semi")
    unmet = asked.join(exact, on=_ASKED, how="anti")

    regions = sorted(set(unmet["place"].drop_nulls()) - set(countries))
    ladder = pl.concat([geography.ladder(countries, (ROW, GLOBAL)), geography.ladder(regions, (GLOBAL, ROW))])
    ladder = ladder.rename({"location": "place", "candidate": "offer_location"})
    near = (
        unmet.join(ladder.join(places, on="offer_location", how="semi"), on="place")
        .join(places, on=places.columns, how="semi")
        .filter(pl.col("rank") == pl.col("rank").min().over(_ASKED))
    )
    rest = unmet.join(near, on=_ASKED, how="anti").join(offers, on=_POOL)
    rest = rest.sort("production_volume", "offer_location", descending=[True, False], nulls_last=True)
    far = rest.drop_nulls("place").unique(_ASKED, keep="first").with_columns(rule=pl.lit("unrelated"))

    # Without a place, a product comes from the world's market. A process's name must fit one process.
    world = pl.col("offer_location").replace_strict({GLOBAL: 0, ROW: 1}, default=2)
    is_best = (world == world.min().over(_POOL)) | (pl.col("pool") == "name")
    rule = pl.when(pl.len().over(_POOL) == 1).then(pl.lit("exact")).otherwise(pl.lit("no location"))
    anywhere = rest.filter(pl.col("place").is_null()).with_columns(rule=rule).filter(is_best)
    found = pl.concat(part.select(exact.columns) for part in (exact, near, far, anywhere)).unique()
    return found.join(offers.drop("priority", "production_volume"), on=places.columns)
