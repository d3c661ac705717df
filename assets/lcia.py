"""Life-cycle impact assessment."""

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
    from tradewind.lca import scoring
    from tradewind.lca.solver import SYSTEM_COLUMNS, System, solve_scores

    processes = step.read(PROCESSES, ["process_id", *SYSTEM_COLUMNS])
    categories, factors, geography = (
        step.read(CATEGORIES),
        step.read(FACTORS),
        stored_geography(step.upstream),
    )
    emissions = step.read(BIOSPHERE, ["process_key", "flow_id", "location", "amount"])
    source, output = step.upstream.inventory(), processes["output_amount"].to_numpy()

    def characterized() -> tuple[scoring.Matrix, scoring.Characterized]:
        return (
            scoring.score_unregionalized(source, factors, categories.height, geography),
            scoring.characterize(output, emissions, factors, categories.height, geography),
        )

    def linked() -> System:
        links = step.read(TECHNOSPHERE, ["process_key", "supplier_key", "amount"])
        return System.of(processes, links).ordered()

    # The source first: a loop without a solution is then named by its few originals, not by all their copies.
    (before, impacts), system = together(characterized, linked)
    scoring.count_factor_fallbacks(impacts.located_factors, categories, step.coverage)
    after = solve_scores(system, impacts.direct).values
    verdict, rows = together(
        lambda: scoring.residual_is_small(system, impacts.direct, after),
        lambda: scoring.score_rows(processes["process_id"], categories, score=after, direct=impacts.direct),
    )
    step.verify("solver_residual", verdict)
    step.write(SCORES, rows)
    step.write(
        UNREGIONALIZED_SCORES, scoring.score_rows(source.processes["process_id"], categories, score=before)
    )
    step.write(LOCATED_FACTORS, impacts.located_factors)
