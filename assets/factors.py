"""Characterization factors."""

from tradewind.lca.gaps import count_gaps
from tradewind.lca.matching import count_unmatched
from tradewind.tables.impact import CATEGORIES, FACTOR_GAPS, FACTORS, SPARE_FACTORS
from tradewind.tables.inventory import FLOWS, INVENTORY_EMISSIONS, INVENTORY_PROCESSES

from ..resources.sources.factors import factor_files, read_methods
from ..resources.sources.factors.release import checked_release
from .framework import Step, stage


@stage(
    group="impact",
    writes=[FACTORS, CATEGORIES, FACTOR_GAPS, SPARE_FACTORS],
    after=["inventory"],
    settings=["impact"],
    sources=factor_files,
)
def factors(step: Step) -> None:
    """The factors of the study's methods, matched to the inventory's flows."""
    flows = step.read(FLOWS)
    release = checked_release(step.study, step.read(INVENTORY_PROCESSES, ["name", "product"]), step.coverage)
    categories, matched, gaps, spare = read_methods(step.study, flows, step.coverage, release)
    count_unmatched(categories, matched, flows, step.read(INVENTORY_EMISSIONS, ["flow_id"]), step.coverage)
    count_gaps(gaps, categories, flows, step.coverage)
    step.write(FACTORS, matched)
    step.write(CATEGORIES, categories)
    step.write(FACTOR_GAPS, gaps)
    step.write(SPARE_FACTORS, spare)
