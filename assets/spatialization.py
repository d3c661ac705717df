"""Flow spatialization."""

from tradewind.regionalize.spatialization import locate_emissions
from tradewind.tables.national import ADJUSTMENTS
from tradewind.tables.system import BIOSPHERE, MARKET_PARTS, PROCESSES

from .framework import Step, stage


@stage(group="regionalize", writes=[BIOSPHERE], after=["markets"])
def biosphere(step: Step) -> None:
    """Flow spatialization: every emission takes its process's place, unless that process is aggregated."""
    tables = map(step.read, (PROCESSES, MARKET_PARTS, ADJUSTMENTS))
    step.write(BIOSPHERE, locate_emissions(step.upstream.inventory(), *tables))
