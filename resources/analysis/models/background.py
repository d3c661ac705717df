"""The tables of a store that a model is matched to and scored from."""

from weakref import WeakKeyDictionary, proxy

import polars as pl

from tradewind.freight.markets import carriers_of
from tradewind.model.emissions import Emitted
from tradewind.model.faults import Faults
from tradewind.model.freight import Network
from tradewind.model.matching import Background, match_lines
from tradewind.model.scoring import Scored
from tradewind.model.spare_flows import spare_factors, spare_flows
from tradewind.tables import Table
from tradewind.tables.freight import FREIGHT_ROUTES
from tradewind.tables.impact import FACTOR_GAPS, FACTORS, SPARE_FACTORS
from tradewind.tables.inventory import FLOWS, UNSCORED
from tradewind.tables.system import MARKET_FREIGHT, TECHNOSPHERE
from tradewind.tables.trade import COMMODITIES, PRODUCTION, SELECTION

from ...sources.listed_routes import listed_routes
from ...study.profile import stored_geography, stored_originals
from ..reader import Reader
from ..routes import routes_by_country

_KEPT: WeakKeyDictionary[Reader, Background] = WeakKeyDictionary()


def background_of(reader: Reader) -> Background:
    """Kept for as long as the reader is, so that a second model costs only its own lines."""
    if reader not in _KEPT:
        snapshot, processes, weak = reader.snapshot, reader.processes, proxy(reader)
        own = snapshot.read(FLOWS)
        spare = spare_flows(_spare(reader), own)
        flows = pl.concat([own.with_columns(is_spare=False), spare.with_columns(is_spare=True)])
        tables = (flows, snapshot.read(COMMODITIES), routes_by_country(reader))
        _KEPT[reader] = Background(
            processes, *tables, stored_geography(snapshot), lambda: _network(weak), snapshot.read(UNSCORED)
        )
    return _KEPT[reader]


def score_lines(reader: Reader, lines: pl.DataFrame, faults: Faults) -> Scored:
    background, categories = background_of(reader), reader.chosen(None).height
    matched = match_lines(lines, background, faults)
    flows = matched.matches.filter(kind="flow")["target"].implode()
    factors = reader.snapshot.scan(FACTORS).filter(pl.col("flow_id").is_in(flows)).collect()
    spare = background.flows.filter("is_spare", pl.col("flow_id").is_in(flows))
    factors = pl.concat([factors, spare_factors(_spare(reader), spare, reader.categories)])
    gaps = reader.snapshot.read(FACTOR_GAPS) if reader.snapshot.has(FACTOR_GAPS) else None
    emitted = Emitted.of(matched.matches, factors, gaps, categories, background.geography)
    return Scored(matched, emitted, reader.scores)


def market_supplies(reader: Reader, offers: pl.Series, category_key: int) -> pl.DataFrame:
    """The `amount` and `score` of each supplier in one unit of those `offers` that are markets."""
    processes = reader.processes
    keys = offers.drop_nulls().unique()
    markets = processes.filter("is_market", pl.col("process_key").is_in(keys.implode()))["process_key"]
    links = reader.snapshot.scan(TECHNOSPHERE).select("process_key", "supplier_key", "amount")
    links = links.filter(pl.col("process_key").is_in(markets.implode())).collect()
    buyer, supplier = links["process_key"], links["supplier_key"]
    product = processes["product"].hash()
    links = links.with_columns(pl.col("amount") / processes["output_amount"].gather(buyer)).filter(
        product.gather(buyer) == product.gather(supplier), buyer != supplier, pl.col("amount") > 0
    )
    return links.select(
        "amount",
        offer="process_key",
        origin=processes["location"].gather(links["supplier_key"]),
        score=pl.Series(reader.scores[category_key, links["supplier_key"].to_numpy()]),
    )


def stored(reader: Reader, table: Table) -> pl.DataFrame:
    """A study without trade has no rows for some tables."""
    return reader.snapshot.read(table) if reader.snapshot.has(table) else table.empty()


def _spare(reader: Reader) -> pl.LazyFrame:
    return (
        reader.snapshot.scan(SPARE_FACTORS)
        if reader.snapshot.has(SPARE_FACTORS)
        else SPARE_FACTORS.empty().lazy()
    )


def _network(reader: Reader) -> Network:
    """The store's own routes, which may come from the study's files, go before the built-in ones."""
    processes, originals = reader.processes, stored_originals(reader.snapshot)
    routes = pl.concat([stored(reader, FREIGHT_ROUTES), listed_routes()])
    world = processes.filter(kind="production_market").select("process_key", "product")
    usual = stored(reader, MARKET_FREIGHT).join(world, on="process_key", maintain_order="left")
    kept = stored(reader, SELECTION).filter(role="producer")
    return Network(
        routes.unique(FREIGHT_ROUTES.key, keep="first"),
        carriers_of(originals, processes),
        usual.drop("process_key"),
        stored(reader, PRODUCTION).filter(pl.col("tonnes") > 0).join(kept, on=["hs", "country"], how="anti"),
        originals.geography,
    )
