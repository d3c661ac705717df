"""What-if scenarios."""

from tradewind.scenario.checks import shares_sum_to_one
from tradewind.tables import scenario as tables

from ..resources.analysis.scenarios.compute import compute_scenario
from ..resources.files.tabular import tables_in
from .framework import Step, stage


@stage(
    group="scenarios",
    writes=[
        tables.SCENARIO_EDITS,
        tables.SCENARIO_VALUES,
        tables.SCENARIO_MIXES,
        tables.SCENARIO_LINKS,
        tables.SCENARIO_PROCESSES,
        tables.SCENARIO_BIOSPHERE,
        tables.SCENARIO_FACTORS,
        tables.SCENARIO_DIRECT,
    ],
    after=["scores"],
    sources=lambda study, name: [tables_in(study.scenarios.folder)[str(name)]],
    partitions=lambda study: list(tables_in(study.scenarios.folder)),
    checks={"shares_sum_to_1": "Every changed market is supplied with as much as before."},
)
def scenario_scores(step: Step) -> None:
    """Every score after a file of production-volume edits; a partition for each such file."""
    name = str(step.partition)
    file = tables_in(step.study.scenarios.folder)[name]
    for table, frame in compute_scenario(step.upstream, file, name, step.coverage).items():
        step.write(table, frame)
    step.verify("shares_sum_to_1", shares_sum_to_one(step.frames[tables.SCENARIO_MIXES]))
