"""Life-cycle impact assessment."""

import polars as pl
from numpy.typing import NDArray

from tradewind.tables.impact import CATEGORIES, FACTORS, LOCATED_FACTORS, SCORES, UNREGIONALIZED_SCORES
from tradewind.tables.system import BIOSPHERE, PROCESSES, TECHNOSPHERE
from tradewind.threads import together

from ..resources.study.profile import stored_geography
from .framework import Step, stage


@stage(
    group="impact",
    writes=[SCORES, LOCATED_FACTORS, UNREGIONALIZED_SCORES],
    after=["technosphere", "biosphere", "factors"],
    settings=["title", "note"],
    checks={"solver_residual": "Each score equals the process's direct impact plus that of its inputs."},
)
def scores(step: Step) -> None:
    """LCIA: the score of every process in every category, with the factors of each emission's place."""
    from tradewind.lca.scoring import score_rows

    ids, categories = step.read(PROCESSES, ["process_id"])["process_id"], step.read(CATEGORIES)
    # The links are let go before the rows are made, which take as much memory.
    after, direct = _solved(step, categories)
    step.write(SCORES, score_rows(ids, categories, score=after, direct=direct))


def _solved(step: Step, categories: pl.DataFrame) -> tuple[NDArray, NDArray]:
    from tradewind.lca import scoring
    from tradewind.lca.solver import SYSTEM_COLUMNS, System, solve_scores

    processes = step.read(PROCESSES, SYSTEM_COLUMNS)
    method = step.read(FACTORS), categories.height, stored_geography(step.upstream)

    def characterized() -> scoring.Characterized:
        source = step.upstream.inventory()
        before = scoring.score_unregionalized(source, *method)
        step.write(
            UNREGIONALIZED_SCORES,
            scoring.score_rows(source.processes["process_id"], categories, score=before),
        )
        emissions = step.read(BIOSPHERE, ["process_key", "flow_id", "location", "amount"])
        return scoring.characterize(processes["output_amount"].to_numpy(), emissions, *method)

    def linked() -> System:
        links = step.read(TECHNOSPHERE, ["process_key", "supplier_key", "amount"])
        return System.of(processes, links).ordered()

    # The source first: a loop without a solution is then named by its few originals, not by all their copies.
    impacts, system = together(characterized, linked)
    step.write(LOCATED_FACTORS, impacts.located_factors)
    scoring.count_factor_fallbacks(impacts.located_factors, categories, step.coverage)
    after = solve_scores(system, impacts.direct).values
    step.verify("solver_residual", scoring.residual_is_small(system, impacts.direct, after))
    return after, impacts.direct
