"""The built-in routes between all countries, as `scripts/list_routes.py` wrote them."""

from pathlib import Path

import polars as pl

LISTED_ROUTES = Path(__file__).with_name("listed_routes.parquet")


def listed_routes() -> pl.DataFrame:
    """The `freight_routes` table. The file has each pair once, since a route is the same both ways."""
    there = pl.read_parquet(LISTED_ROUTES, glob=False)
    back = there.filter(pl.col("origin") != pl.col("consumer"))
    return pl.concat([there, back.with_columns(origin="consumer", consumer="origin")])
