"""The routes by which each country makes a product."""

import polars as pl

from tradewind.frames import share_of
from tradewind.regionalize.kinds import is_assembled
from tradewind.tables.scenario import SCENARIO_MIXES
from tradewind.tables.system import COPIES, COUNTRY_ROUTES, ROUTES

from .reader import Reader

_PLACE = ["product", "location"]
_ROUNDING = 1e-9


def routes_by_country(reader: Reader, product: str | None = None) -> pl.DataFrame:
    """Rows of `country_routes`, of one product or of all, as the reader's scenario has them."""
    snapshot, wanted = reader.snapshot, pl.lit(True) if product is None else pl.col("product") == product
    if snapshot.has(COUNTRY_ROUTES):
        routes = snapshot.scan(COUNTRY_ROUTES).filter(wanted).collect()
    else:  # an older store has only the world's routes
        made = snapshot.scan(COPIES).filter(wanted, kind="production")
        routes = COUNTRY_ROUTES.arrange(made.join(snapshot.scan(ROUTES), on=["product", "name"]).collect())
    if reader.scenario is None:
        return routes
    edited = _edited(reader).filter(wanted)
    return COUNTRY_ROUTES.arrange(pl.concat([routes.join(edited, on=_PLACE, how="anti"), edited]))


def _edited(reader: Reader) -> pl.DataFrame:
    """The mixes that a scenario changes, as the world's market or the country's own buys them."""
    processes = reader.processes
    markets = processes.filter(is_assembled(), pl.col("kind") != "consumption_market")
    copies = processes.filter(kind="production").select(*_PLACE, "name", supplier_id="process_id")
    sold = (
        reader.snapshot.read(SCENARIO_MIXES)
        .join(markets.select("kind", market_id="process_id", home="location"), on="market_id")
        .join(copies, on="supplier_id")
        .filter((pl.col("kind") == "production_market") | (pl.col("home") == pl.col("location")))
        .filter(pl.col("after").sum().over(_PLACE) > 0)
        .with_columns(share=share_of("after", *_PLACE), basis=pl.lit("scenario"))
    )
    before = (pl.col("before") / pl.col("before").sum().over(_PLACE)).fill_nan(0)
    sold = sold.with_columns(has_moved=(pl.col("share") - before).abs() > _ROUNDING)
    return COUNTRY_ROUTES.conform(sold.filter(pl.col("has_moved").any().over(_PLACE)))
