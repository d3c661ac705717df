"""The table `scenario_scores`, put together from the baseline and what each scenario stores.

Stores of format 1 hold it in files of its own, which are read as they are.
"""

from collections.abc import Callable

import polars as pl

from tradewind.tables import Table
from tradewind.tables.impact import CATEGORIES, SCORES
from tradewind.tables.scenario import SCENARIO_PROCESSES, SCENARIO_SCORES

ROWS_IN_SQL = """
    SELECT v.scenario, coalesce(b.process_id, a.process_id) AS process_id, c.method, c.category,
        b.score AS baseline, coalesce(v.score, b.score) AS score, v.process_key, v.category_key
    FROM internal.scenario_values v
    JOIN main.categories c ON c.category_key = v.category_key
    LEFT JOIN main.scores b ON b.process_key = v.process_key AND b.category_key = v.category_key
    LEFT JOIN internal.scenario_processes a ON a.scenario = v.scenario AND a.process_key = v.process_key
"""


def scenario_rows(name: str, values: pl.LazyFrame, stored: Callable[[Table], pl.LazyFrame]) -> pl.LazyFrame:
    """The rows of one scenario, in order. `stored` gives the tables without any scenario's changes."""
    key = list(SCORES.key)
    values = values.select(*key, "score")
    kept = (
        stored(SCORES)
        .rename({"score": "baseline"})
        .join(values, on=key, how="left", maintain_order="left")
        .with_columns(score=pl.coalesce("score", "baseline"), scenario=pl.lit(name))
        .select(SCENARIO_SCORES.names)
    )
    new = stored(SCENARIO_PROCESSES).filter(scenario=name).collect()
    if new.is_empty():
        return kept
    added = new.join(
        values.filter(pl.col("process_key") >= new["process_key"].min()).collect(), on="process_key"
    )
    added = SCENARIO_SCORES.arrange(added.join(stored(CATEGORIES).collect(), on="category_key"))
    return pl.concat([kept, added.lazy()]).sort("category_key", maintain_order=True)
