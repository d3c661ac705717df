"""Market assembly."""

from tradewind.regionalize.markets import all_processes, market_shares, origin_shares, shares_sum_to_one
from tradewind.tables.system import COPIES, MARKET_SHARES, PROCESSES, ROUTES, TRADED
from tradewind.tables.trade import SELECTION, SUPPLY

from ..resources.study.profile import stored_originals
from .framework import Step, stage


@stage(
    group="regionalize",
    writes=[PROCESSES, MARKET_SHARES],
    after=["copies", "supply"],
    checks={"shares_sum_to_1": "Every new market is supplied with exactly what it sells."},
)
def markets(step: Step) -> None:
    """Market assembly: a production market for each traded product, and one for each kept consumer."""
    traded, routes = step.read(TRADED), step.read(ROUTES)
    selection, supply = (step.read(table).join(traded, on="hs", how="semi") for table in (SELECTION, SUPPLY))
    origins = origin_shares(supply, selection, step.coverage)
    processes = all_processes(
        stored_originals(step.upstream), step.read(COPIES), routes, traded, selection, origins
    )
    shares = market_shares(processes, routes, origins)
    step.write(PROCESSES, processes)
    step.write(MARKET_SHARES, shares)
    step.verify("shares_sum_to_1", shares_sum_to_one(processes, shares))
