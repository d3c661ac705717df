"""The routes by which each country makes a product."""

import polars as pl

from tradewind.tables.system import COPIES, COUNTRY_ROUTES, ROUTES

from ..store import Snapshot


def routes_by_country(snapshot: Snapshot, product: str | None = None) -> pl.DataFrame:
    """Rows of `country_routes`, of one product or of all. An older store has only the world's `routes`."""
    wanted = pl.lit(True) if product is None else pl.col("product") == product
    if snapshot.has(COUNTRY_ROUTES):
        return snapshot.scan(COUNTRY_ROUTES).filter(wanted).collect()
    made = snapshot.scan(COPIES).filter(wanted, kind="production")
    return COUNTRY_ROUTES.arrange(made.join(snapshot.scan(ROUTES), on=["product", "name"]).collect())
