"""Scores of every process at once: `output * (score - direct) = inputs @ score`."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import sparse

from tradewind.checks import Verdict
from tradewind.coverage import Coverage
from tradewind.inventory import Inventory
from tradewind.lca.characterize import distinct_places, factor_matrix, locate_factors
from tradewind.lca.solver import System, solve_scores
from tradewind.places.geography import GLOBAL, ROW, Geography

Matrix = NDArray[np.float64]
_RESIDUAL_LIMIT = 1e-9


@dataclass(frozen=True)
class Characterized:
    direct: Matrix
    """Per unit of product: a row for each process, and a column for each category."""
    located_factors: pl.DataFrame


def characterize(
    output: NDArray[np.float64],
    biosphere: pl.DataFrame,
    factors: pl.DataFrame,
    categories: int,
    geography: Geography,
) -> Characterized:
    """`biosphere` needs `process_key`, `flow_id`, `location` and `amount`."""
    places, column = distinct_places(biosphere, factors)
    located = locate_factors(places, factors, geography)
    at = (biosphere["process_key"].to_numpy(), column)
    emitted = sparse.csr_array((biosphere["amount"].to_numpy(), at), shape=(len(output), places.height))
    impacts = emitted @ factor_matrix(places, factors, located, categories)
    # A process without output is the solver's to name.
    return Characterized(impacts / np.where(output == 0, 1, output)[:, None] + 0.0, located)


def score_unregionalized(
    inventory: Inventory, factors: pl.DataFrame, categories: int, geography: Geography
) -> Matrix:
    """Scores of the source database with its own links and default factors."""
    keys = inventory.processes.select("process_id", process_key=pl.int_range(pl.len(), dtype=pl.Int32))
    suppliers = keys.rename({"process_id": "supplier_id", "process_key": "supplier_key"})
    inputs = (
        inventory.inputs.join(keys, on="process_id").join(suppliers, on="supplier_id").sort("exchange_key")
    )
    emissions = inventory.emissions.join(keys, on="process_id").sort("exchange_key")
    system = System.of(inventory.processes, inputs)
    unlocated = emissions.with_columns(location=pl.lit(None, pl.String))
    return solve_scores(
        system, characterize(system.output, unlocated, factors, categories, geography).direct
    ).values


def score_rows(ids: pl.Series, categories: pl.DataFrame, **matrices: Matrix) -> pl.DataFrame:
    """A row for each category and process, with a column for each matrix."""
    process = np.tile(np.arange(len(ids), dtype=np.int32), categories.height)
    category = np.repeat(np.arange(categories.height, dtype=np.int32), len(ids))
    values = {name: matrix.T.ravel() for name, matrix in matrices.items()}
    return categories[category].hstack(
        pl.DataFrame({"process_id": ids.gather(process), "process_key": process, **values})
    )


def residual_is_small(system: System, direct: Matrix, scores: Matrix) -> Verdict:
    """Each process's equation, held against the size of its own terms, since units span many magnitudes."""
    output = system.output[:, None]
    error = np.abs(output * (scores - direct) - system.inputs @ scores)
    size = np.abs(output) * (np.abs(scores) + np.abs(direct))
    # The inputs' sizes cost another pass over the links, and matter only where terms cancel.
    doubtful = np.flatnonzero((error > _RESIDUAL_LIMIT * size).any(axis=1))
    size[doubtful] += abs(system.inputs[doubtful]) @ np.abs(scores)
    relative = np.divide(error, size, out=error, where=size > 0).max(axis=1, initial=0)
    worst = int(relative.argmax())
    detail = f"relative residuals up to {relative[worst]:.1e}, at {system.label(worst)}"
    return Verdict(bool(relative[worst] <= _RESIDUAL_LIMIT), detail)


def count_factor_fallbacks(
    located_factors: pl.DataFrame, categories: pl.DataFrame, coverage: Coverage
) -> None:
    named = located_factors.join(categories, on="category_key").with_columns(
        subject=pl.format("{}: {}", "method", "category")
    )
    coverage.add(
        "default factor",
        "These pairs of flow and place have no factor of their own, of their country or of a region.",
        named.filter(~pl.col("location").is_in([ROW, GLOBAL]), rule="default").select("subject"),
    )
    coverage.add(
        "place without a factor",
        "These pairs of flow and place have no located factor and no default, and count as 0.",
        named.filter(rule="none").select("subject"),
    )
