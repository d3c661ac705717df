"""Which processes deliver what a line asks for.

An offer is one process, or a country's mix of routes. A pool holds the offers among which the nearest wins.
"""

import polars as pl

from tradewind.places.geography import GLOBAL, ROW, Geography
from tradewind.regionalize.kinds import TRADE_MARKETS

_POOL = ["pool", "target"]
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
    pools = wanted.select(_POOL).unique().with_row_index("pool_key")
    offers = _offers(processes, mixes)
    members = _members(pools, offers)

    # A ledger asks for some 100,000 offers, so pools and places travel as numbers.
    regions = sorted(set(wanted["place"].drop_nulls().unique()) - set(countries))
    ladder = pl.concat([geography.ladder(countries, (ROW, GLOBAL)), geography.ladder(regions, (GLOBAL, ROW))])
    ladder = ladder.filter(pl.col("candidate").is_in(members["offer_location"].unique().implode()))
    places = pl.Enum(sorted({*countries, *regions, *members["offer_location"].unique(), ROW, GLOBAL}))

    def spot(place: str) -> pl.Expr:
        number = pl.col(place).cast(places).to_physical().cast(pl.Int64).fill_null(-1) + 1
        return pl.col("pool_key").cast(pl.Int64) * (len(places.categories) + 1) + number

    wanted = wanted.join(pools, on=_POOL, maintain_order="left").with_columns(asked=spot("place"))
    asked = wanted.select("asked", "pool_key", "place", is_name=pl.col("pool") == "name").unique("asked")
    members = members.with_columns(spot=spot("offer_location"))
    members = members.filter(pl.col("priority") == pl.col("priority").min().over("spot"))
    rungs = asked.join(ladder, left_on="place", right_on="location").select(
        "asked", "rank", "rule", spot=spot("candidate")
    )
    chosen = _nearest(asked, rungs, members).join(members.select("spot", "at"), on="spot")
    found = wanted.join(chosen, on="asked", maintain_order="left")
    described = offers.drop("priority", "production_volume", "at")[found["at"]]
    return found.drop("pool_key", "asked", "spot", "at").hstack(described)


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


def _offers(processes: pl.DataFrame, mixes: pl.DataFrame) -> pl.DataFrame:
    def listed(offers: pl.DataFrame, **columns: pl.Expr) -> pl.DataFrame:
        shown = (*_DESCRIBED, "offer", "priority", "production_volume", "offer_kind", "offer_location")
        return offers.with_columns(offer_kind="kind", offer_location="location", **columns).select(shown)

    priority = pl.col("kind").replace_strict(_PRIORITY, default=_ORIGINAL, return_dtype=pl.Int32)
    # "market for steel" goes before "market for steel, for reuse in cars" of the same product.
    is_special = pl.col("is_market") & ~pl.col("name").str.ends_with(pl.col("product"))
    # A new market has an output of 1 even for a waste, which only its treatments show to be one.
    treated = processes.filter(pl.col("output_amount") < 0, kind="production")["product"].unique()
    sells_waste = pl.col("is_market") & pl.col("product").is_in(treated.implode())
    single = listed(
        processes,
        offer=pl.col("process_key"),
        priority=priority + is_special,
        output_amount=pl.when(sells_waste).then(-1.0).otherwise("output_amount"),
    )
    is_alone = pl.len().over("offer") == 1
    national = listed(
        mixes,
        priority=priority,
        process_id=pl.when(is_alone).then("process_id"),
        name=pl.when(is_alone).then("name").otherwise(pl.format("production mix of {}", "product")),
        production_volume=pl.col("production_volume").sum().over("offer"),
    ).unique("offer", keep="first", maintain_order=True)
    return pl.concat([single, national], rechunk=True).with_row_index("at")


def _members(pools: pl.DataFrame, offers: pl.DataFrame) -> pl.DataFrame:
    """The offers in each pool."""

    def is_of_product(having: pl.Expr) -> pl.Expr:
        return having.any().over("product")

    is_market, is_traded = pl.col("is_market"), is_of_product(pl.col("offer_kind") == "production_market")
    is_single = pl.col("offer") >= 0
    # The copies of a product that has mixes of routes are offered in those only.
    stands_alone = (pl.col("offer_kind") == "original") | ~is_of_product(~is_single)
    is_maker = ~is_single | (~is_market & ~pl.col("is_traded") & stands_alone)
    offers = offers.with_columns(is_traded=is_traded, has_market=is_of_product(is_market))
    offers = offers.with_columns(is_maker=is_maker).with_columns(has_maker=is_of_product(pl.col("is_maker")))
    unmarketed = pl.col("is_maker") & ~pl.col("has_market")
    is_for_countries = ~pl.col("is_traded") | pl.col("offer_kind").is_in(TRADE_MARKETS)
    rules = {
        "id": ("process_id", is_single),
        "name": ("name", is_single),
        "route": ("name", is_single),
        # A product that only markets supply has no maker to offer; its line gets a fault that says so.
        "makers": ("product", pl.col("is_maker") | (is_market & ~pl.col("has_maker"))),
        "markets": ("product", (is_market & is_for_countries) | unmarketed),
        "regional markets": ("product", is_market | unmarketed),
    }
    parts = (
        offers.lazy()
        .filter(belongs)
        .join(pools.lazy().filter(pool=pool), left_on=target, right_on="target")
        .select(
            "pool_key",
            "at",
            "offer_location",
            "production_volume",
            priority=pl.col("priority") * (pool != "name"),
        )
        for pool, (target, belongs) in rules.items()
    )
    return pl.concat(parts).collect()


def _nearest(asked: pl.DataFrame, rungs: pl.DataFrame, members: pl.DataFrame) -> pl.DataFrame:
    """The `spot` (a pool in a place) that serves each that is `asked` for, and the `rule`."""
    spots = members.select("spot")
    near = rungs.join(spots, on="spot", how="semi").filter(
        pl.col("rank") == pl.col("rank").min().over("asked")
    )
    near = near.with_columns(
        rule=pl.when(pl.col("asked") == pl.col("spot")).then(pl.lit("exact")).otherwise("rule")
    )
    rest = asked.join(near, on="asked", how="anti").join(members, on="pool_key")
    rest = rest.sort("production_volume", "offer_location", descending=[True, False], nulls_last=True)
    far = rest.drop_nulls("place").unique("asked", keep="first").with_columns(rule=pl.lit("unrelated"))

    # Without a place, a product comes from the world's market. A process's name must fit one process.
    world = pl.col("offer_location").replace_strict({GLOBAL: 0, ROW: 1}, default=2)
    is_best = (world == world.min().over("asked")) | pl.col("is_name")
    rule = pl.when(pl.len().over("asked") == 1).then(pl.lit("exact")).otherwise(pl.lit("no location"))
    anywhere = (
        rest.filter(pl.col("place").is_null())
        .with_columns(rule=rule)
        .filter(is_best)
        .unique(["asked", "spot"])
    )
    return pl.concat(part.select("asked", "spot", "rule") for part in (near, far, anywhere))
