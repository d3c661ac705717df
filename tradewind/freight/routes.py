"""Choosing between land and sea for each pair of countries.

The facts are a table of `origin` and `consumer` with: `neighbours`; `land_km`, as if there were a road;
`sea_km`, `to_port_km` and `from_port_km`; and `land_source` and `sea_source`. Any but the pair may be empty.
"""

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tradewind.tables.freight import FREIGHT_ROUTES

PAIR = ["origin", "consumer"]
DETOUR = 1.4
"""Road kilometres for each kilometre as the crow flies: the median among CERDI's road distances."""
LAND_COST = 3.0
"""Kilometres at sea that a shipper accepts to save one over land. An assumption."""


def overlaid(facts: pl.DataFrame, better: pl.DataFrame) -> pl.DataFrame:
    """`facts`, with every value that `better` has in its place."""
    return facts.update(better, on=PAIR, how="full")


def choose_routes(facts: pl.DataFrame) -> pl.DataFrame:
    """The `freight_routes` table. A pair with no known route is left out.

    Neighbours always trade overland. Others do where a chain of borders costs less than the voyage.
    """
    legs = pl.col("to_port_km") + pl.col("from_port_km")
    voyage_cost = (legs + pl.col("sea_km") / LAND_COST).fill_null(float("inf"))
    way = (
        pl.when(pl.col("origin") == pl.col("consumer"))
        .then(pl.lit("domestic"))
        .when(pl.col("neighbours").fill_null(False) | (pl.col("through_km") <= voyage_cost))
        .then(pl.lit("overland"))
        .otherwise(pl.lit("sea"))
    )
    by_sea = pl.col("way") == "sea"
    overland_km = pl.when(pl.col("neighbours") | (pl.col("way") == "domestic")).then("land_km")
    routes = (
        facts.join(_through_borders(facts), on=PAIR, how="left")
        .with_columns(way=way)
        .with_columns(
            land_km=pl.when(by_sea).then(legs).otherwise(pl.coalesce(overland_km, "through_km")),
            sea_km=pl.when(by_sea).then("sea_km").otherwise(0.0),
            pipeline_km="land_km",
            source=pl.when(by_sea).then("sea_source").otherwise("land_source"),
        )
        .with_columns(pipeline_km=pl.coalesce("pipeline_km", pl.col("land_km") + pl.col("sea_km")))
    )
    return FREIGHT_ROUTES.arrange(routes).drop_nulls()


def _through_borders(facts: pl.DataFrame) -> pl.DataFrame:
    """`through_km`: the shortest way from neighbour to neighbour, so that no lorry crosses a sea."""
    borders = facts.filter("neighbours", pl.col("land_km") > 0, pl.col("origin") != pl.col("consumer"))
    countries = pl.concat([borders["origin"], borders["consumer"]]).unique().sort()
    ends = tuple(countries.search_sorted(borders[end]).to_numpy() for end in PAIR)
    graph = csr_array((borders["land_km"].to_numpy(), ends), shape=(len(countries),) * 2)
    kilometres = np.asarray(dijkstra(graph))
    origins, consumers = np.isfinite(kilometres).nonzero()
    return pl.DataFrame(
        {
            "origin": countries.gather(origins),
            "consumer": countries.gather(consumers),
            "through_km": kilometres[origins, consumers],
        }
    )
