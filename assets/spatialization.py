"""Flow spatialization."""

from tradewind.regionalize.spatialization import locate_emissions
from tradewind.tables.system import BIOSPHERE, MARKET_PARTS, PROCESSES

from .framework import Step, stage


@stage(group="regionalize", writes=[BIOSPHERE], after=["markets"])
def biosphere(step: Step) -> None:
    """Flow spatialization: every emission takes its process's place, unless that process is aggregated."""
    step.write(
        BIOSPHERE, locate_emissions(step.upstream.inventory(), step.read(PROCESSES), step.read(MARKET_PARTS))
    )
