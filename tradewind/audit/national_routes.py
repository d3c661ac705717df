"""National route shares as a cause of their own."""

import polars as pl

from tradewind.regionalize.kinds import is_assembled
from tradewind.tables.system import LINKS

NATIONAL = "national routes"


def route_shifts(links: pl.LazyFrame, processes: pl.DataFrame, national: pl.DataFrame) -> pl.LazyFrame:
    """Pairs of links that cancel: what each market buys beyond the database's shares changes its rule.

    `national` is the `national_routes` table.
    """
    origin = ["process_key", "product", "location"]
    routes = (
        processes.filter(kind="production")
        .join(national, on=["product", "name", "location"])
        .select(
            "product",
            "location",
            supplier_key="process_key",
            shift=pl.col("share") - pl.col("database_share"),
        )
    )
    markets = processes.filter(is_assembled()).select("process_key", "product")
    shifts = (
        links.filter(rule="trade share")
        .join(routes.lazy(), on="supplier_key")
        .join(markets.lazy(), on=["process_key", "product"], how="semi")
        .group_by(origin)
        .agg(pl.col("amount").sort().sum())
        .join(routes.lazy(), on=["product", "location"])
        .with_columns(pl.col("amount") * pl.col("shift"), exchange_key=pl.lit(None, pl.Int32))
        .sort("process_key", "supplier_key")
    )
    moved = [
        shifts.with_columns(rule=pl.lit(NATIONAL)),
        shifts.with_columns(-pl.col("amount"), rule=pl.lit("trade share")),
    ]
    return pl.concat(part.select(LINKS.names) for part in moved)
