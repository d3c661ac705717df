"""Relinking."""

from tradewind.checks import no_dangling
from tradewind.national.scaling import adjusted_links
from tradewind.regionalize.relinking import Linker, amounts_unchanged, technosphere_of
from tradewind.tables.national import ADJUSTMENTS
from tradewind.tables.system import (
    LINKS,
    MARKET_FREIGHT,
    MARKET_PARTS,
    MARKET_SHARES,
    PROCESSES,
    TECHNOSPHERE,
)

from ..resources.study.profile import stored_originals
from .framework import Step, stage


@stage(
    group="regionalize",
    writes=[TECHNOSPHERE, LINKS],
    after=["markets", "freight"],
    checks={
        "no_dangling_supplier": "Every input comes from a listed process.",
        "amounts_unchanged": "Relinking changed who supplies, and never how much.",
    },
)
def technosphere(step: Step) -> None:
    """Relinking: copies buy power, heat and waste treatment at home, and goods on national markets."""
    originals, processes = stored_originals(step.upstream), step.read(PROCESSES)
    links = Linker(originals, processes, step.coverage).all_links(
        *map(step.read, (MARKET_SHARES, MARKET_FREIGHT, MARKET_PARTS))
    )
    step.verify("amounts_unchanged", amounts_unchanged(originals, processes, links))
    links = adjusted_links(links, processes, step.read(ADJUSTMENTS))
    inputs = technosphere_of(links, processes)
    step.write(TECHNOSPHERE, inputs)
    step.write(LINKS, links)
    step.verify("no_dangling_supplier", no_dangling(inputs, "supplier_key", processes["process_key"]))
