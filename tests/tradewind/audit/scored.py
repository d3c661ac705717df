"""A tiny regionalized world, scored and opened for reading without Dagster."""

import polars as pl

from tradewind.lca import scoring
from tradewind.lca.solver import System, solve_scores
from tradewind.regionalize.relinking import technosphere_of
from tradewind.resources.analysis.reader import Reader
from tradewind.resources.store import Snapshot
from tradewind.tables import impact, system


class Folder(Snapshot):
    def __init__(self, root, frames):
        self.root, self.records, self._strict = root, {}, False
        self._files = {table.name: [root / f"{table.name}.parquet"] for table in frames}
        for table, frame in frames.items():
            table.arrange(frame).write_parquet(*self._files[table.name])


def scored(built, folder, factors=(("co2", None, 1.0),), more=()):
    """`factors` are rows of flow, place and factor, of one category. `more` has further tables."""
    inventory, geography, processes = built.originals.inventory, built.originals.geography, built.processes
    categories = pl.DataFrame([("invented", "warming", "kg", 0)], impact.CATEGORIES.schema, orient="row")
    factors = pl.DataFrame([(0, *row) for row in factors], impact.FACTORS.schema, orient="row")
    technosphere = technosphere_of(built.links, processes)
    equations = System.of(processes, technosphere)
    impacts = scoring.characterize(equations.output, built.biosphere, factors, 1, geography)
    after = solve_scores(equations, impacts.direct).values
    before = scoring.score_unregionalized(inventory, factors, 1, geography)
    frames = inventory.tables() | {
        system.PROFILE: pl.DataFrame(
            {"rules": [built.originals.profile.model_dump_json()], "regions": ["{}"]}
        ),
        system.PROCESSES: processes,
        system.LINKS: built.links,
        system.MARKET_PARTS: built.parts,
        system.TECHNOSPHERE: technosphere,
        system.BIOSPHERE: built.biosphere,
        impact.CATEGORIES: categories,
        impact.FACTORS: factors,
        impact.LOCATED_FACTORS: impacts.located_factors,
        impact.SCORES: scoring.score_rows(
            processes["process_id"], categories, score=after, direct=impacts.direct
        ),
        impact.UNREGIONALIZED_SCORES: scoring.score_rows(
            inventory.processes["process_id"], categories, score=before
        ),
    }
    return Reader(Folder(folder, frames | dict(more)))
