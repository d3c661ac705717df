"""Market assembly."""

import polars as pl

from tradewind.regionalize.delivery import delivery
from tradewind.regionalize.markets import all_processes, market_shares, origin_shares, shares_sum_to_one
from tradewind.tables.system import (
    COPIES,
    COUNTRY_ROUTES,
    MARKET_PARTS,
    MARKET_SHARES,
    PROCESSES,
    ROUTES,
    TRADED,
)
from tradewind.tables.trade import SELECTION, SUPPLY

from ..resources.study.profile import stored_originals
from .framework import Step, stage


@stage(
    group="regionalize",
    writes=[PROCESSES, MARKET_SHARES, MARKET_PARTS],
    after=["copies", "supply"],
    checks={"shares_sum_to_1": "Every new market is supplied with exactly what it sells."},
)
def markets(step: Step) -> None:
    """Market assembly: a production market for each traded product, and one for each kept consumer."""
    originals = stored_originals(step.upstream)
    copies, traded, routes, by_country = map(step.read, (COPIES, TRADED, ROUTES, COUNTRY_ROUTES))
    selection, supply = (step.read(table).join(traded, on="hs", how="semi") for table in (SELECTION, SUPPLY))
    origins = origin_shares(supply, selection, step.coverage)
    processes = all_processes(originals, copies, routes, by_country, traded, selection, origins)
    parts, losses, lost = delivery(originals, processes, origins, selection, step.coverage)
    shares = pl.concat([market_shares(processes, by_country, origins, lost), losses])
    step.write(PROCESSES, processes)
    step.write(MARKET_SHARES, shares)
    step.write(MARKET_PARTS, parts)
    step.verify("shares_sum_to_1", shares_sum_to_one(processes, shares))
