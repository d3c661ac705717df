"""Characterization factors."""

from tradewind.lca.matching import count_unmatched
from tradewind.tables.impact import CATEGORIES, FACTORS
from tradewind.tables.inventory import FLOWS, INVENTORY_EMISSIONS

from ..resources.sources.factors import factor_files, read_factors
from .framework import Step, stage


@stage(
    group="impact",
    writes=[FACTORS, CATEGORIES],
    after=["inventory"],
    settings=["impact"],
    sources=factor_files,
)
def factors(step: Step) -> None:
    """The factors of the study's methods, matched to the inventory's flows."""
    flows = step.read(FLOWS)
    categories, matched = read_factors(step.study, flows, step.coverage)
    count_unmatched(categories, matched, flows, step.read(INVENTORY_EMISSIONS, ["flow_id"]), step.coverage)
    step.write(FACTORS, matched)
    step.write(CATEGORIES, categories)
