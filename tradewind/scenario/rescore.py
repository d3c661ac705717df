"""Scoring the edited system, starting from the baseline's scores."""

from typing import NamedTuple, Self

import numpy as np
import polars as pl

from tradewind.lca import scoring
from tradewind.lca.solver import SYSTEM_COLUMNS, System, solve_scores
from tradewind.places.geography import Geography
from tradewind.regionalize.spatialization import locate_emissions
from tradewind.scenario.baseline import Baseline
from tradewind.scenario.changes import Changes
from tradewind.tables import Table
from tradewind.tables import scenario as tables
from tradewind.tables.impact import CATEGORIES, FACTORS, LOCATED_FACTORS, SCORES
from tradewind.tables.system import BIOSPHERE, TECHNOSPHERE

_INPUT = ["process_key", "supplier_key", "amount"]


class Solved(NamedTuple):
    """The baseline's links and scores, which can be read while the edits are worked out."""

    links: pl.DataFrame
    scores: scoring.Matrix
    direct: scoring.Matrix

    @classmethod
    def of(cls, baseline: Baseline) -> Self:
        stored, categories = (
            baseline.scan(SCORES).select("score", "direct").collect(),
            baseline.read(CATEGORIES),
        )
        shape = categories.height, baseline.processes.height
        matrices = (np.ascontiguousarray(column.to_numpy().reshape(shape).T) for column in stored)
        return cls(baseline.scan(TECHNOSPHERE).select(_INPUT).collect(), *matrices)


def scenario_tables(
    name: str, changes: Changes, baseline: Baseline, solved: Solved, geography: Geography
) -> dict[Table, pl.DataFrame]:
    categories = baseline.read(CATEGORIES)
    emissions, factors, added_direct = _of_added(changes.added, baseline, categories.height, geography)
    after = before = solved.scores
    if changes.links.height:
        processes = pl.concat([frame.select(SYSTEM_COLUMNS) for frame in (baseline.processes, changes.added)])
        kept = solved.links.filter(
            ~pl.col("process_key").is_in(changes.links["process_key"].unique().implode())
        )
        system = System.of(processes, pl.concat([kept, changes.links.select(_INPUT)], rechunk=True))
        direct, start = (
            np.vstack([known, added_direct]) if len(added_direct) else known
            for known in (solved.direct, before)
        )
        after = solve_scores(system, direct, start=start).values
    added_scores = scoring.score_rows(changes.added["process_id"], categories, direct=added_direct)
    frames = {
        tables.SCENARIO_VALUES: _moved(before, after),
        tables.SCENARIO_EDITS: changes.log,
        tables.SCENARIO_MIXES: changes.mixes,
        tables.SCENARIO_LINKS: changes.links,
        tables.SCENARIO_PROCESSES: changes.added,
        tables.SCENARIO_BIOSPHERE: emissions,
        tables.SCENARIO_FACTORS: factors,
        tables.SCENARIO_DIRECT: added_scores.with_columns(pl.col("process_key") + baseline.processes.height),
    }
    return {table: frame.with_columns(scenario=pl.lit(name)) for table, frame in frames.items()}


def _moved(before: scoring.Matrix, after: scoring.Matrix) -> pl.DataFrame:
    processes, categories = after.shape
    has_moved = np.ones(after.shape, np.bool_)
    has_moved[: len(before)] = after[: len(before)] != before
    return pl.select(
        process_key=pl.Series(np.repeat(np.arange(processes, dtype=np.int32), categories)),
        category_key=pl.Series(np.tile(np.arange(categories, dtype=np.int32), processes)),
        score=pl.when(pl.Series(has_moved.ravel())).then(pl.Series(after.ravel())),
    )


def _of_added(
    added: pl.DataFrame, baseline: Baseline, categories: int, geography: Geography
) -> tuple[pl.DataFrame, pl.DataFrame, scoring.Matrix]:
    """Emissions of the new suppliers, the located factors that only they need, and their direct scores."""
    if added.is_empty():
        return BIOSPHERE.empty(), LOCATED_FACTORS.empty(), np.zeros((0, categories))
    emissions = locate_emissions(baseline.originals.inventory, added)
    from_zero = emissions.with_columns(pl.col("process_key") - baseline.processes.height)
    impacts = scoring.characterize(
        added["output_amount"].to_numpy(), from_zero, baseline.read(FACTORS), categories, geography
    )
    new = impacts.located_factors.join(
        baseline.read(LOCATED_FACTORS), on=LOCATED_FACTORS.key, how="anti", nulls_equal=True
    )
    return emissions, LOCATED_FACTORS.arrange(new), impacts.direct
