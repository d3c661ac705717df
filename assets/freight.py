"""Freight of the new markets."""

from pathlib import Path

import polars as pl

from tradewind.regionalize.freight import copied_freight
from tradewind.tables.freight import FREIGHT_ROUTES
from tradewind.tables.system import MARKET_FREIGHT, MARKET_PARTS, MARKET_SHARES, PROCESSES
from tradewind.tables.trade import SELECTION, SUPPLY

from ..resources.study import Study
from ..resources.study.profile import stored_originals
from .framework import Step, stage


def _distance_files(study: Study, _partition: str | None) -> list[Path | None]:
    return [study.freight.geodist, study.freight.cerdi] if study.freight.method == "routes" else []


@stage(
    group="regionalize",
    writes=[MARKET_FREIGHT, FREIGHT_ROUTES],
    after=["markets"],
    settings=["freight"],
    sources=_distance_files,
)
def freight(step: Step) -> None:
    """Freight of each new market: the average of the original markets, or by route from each origin."""
    settings = step.study.freight
    originals, processes = stored_originals(step.upstream), step.read(PROCESSES)
    losses = step.upstream.scan(MARKET_SHARES).filter(process_key=pl.col("supplier_key")).collect()
    amounts = copied_freight(originals, processes, step.read(MARKET_PARTS), losses, step.coverage)
    routes = FREIGHT_ROUTES.empty()
    if settings.method == "routes":
        from tradewind.freight.markets import mean_hauls, routed_freight

        from ..resources.sources.distances import read_routes

        supply = step.read(SUPPLY)
        routes = read_routes(settings, step.coverage).join(supply, on=["origin", "consumer"], how="semi")
        hauls = mean_hauls(supply, step.read(SELECTION), routes)
        amounts = routed_freight(originals, processes, amounts, hauls, step.coverage)
    else:
        for file in filter(None, (settings.geodist, settings.cerdi)):
            step.coverage.add_one(
                "file not used", 'Distances count only if freight.method is "routes".', file.name
            )
    step.write(MARKET_FREIGHT, amounts)
    step.write(FREIGHT_ROUTES, routes)
