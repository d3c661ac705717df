"""Runs a model's draws and lays them out as a table."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import polars as pl

from tradewind.lca.montecarlo.model import Model
from tradewind.lca.solver.solve import threads_for

Progress = Callable[[int], object]


def run_draws(
    model: Model,
    alternatives: Sequence[str],
    category_keys: Sequence[int],
    numbers: range,
    seed: int,
    progress: Progress | None = None,
) -> pl.DataFrame:
    """A row for each alternative, category and draw. `progress` is told how many draws are done."""
    scores = np.empty((len(alternatives), len(category_keys), len(numbers)))
    pool = ThreadPoolExecutor(threads_for(model.size))
    try:
        for done, drawn in enumerate(pool.map(partial(model.scores, seed), numbers)):
            scores[:, :, done] = drawn
            if progress:
                progress(done + 1)
    finally:
        pool.shutdown(cancel_futures=True)
    alternative, category, draw = np.indices(scores.shape).reshape(3, -1)
    return pl.DataFrame(
        {
            "alternative": pl.Series(alternatives, dtype=pl.String).gather(alternative),
            "draw": draw + numbers.start,
            "category_key": pl.Series(category_keys, dtype=pl.Int32).gather(category),
            "score": scores.ravel(),
        }
    )
