"""What all questions in one category need, whatever their demand."""

from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.lca.characterize import distinct_places, emission_factors
from tradewind.tables.impact import FACTORS, LOCATED_FACTORS, SCORES
from tradewind.tables.inventory import FLOWS
from tradewind.tables.system import BIOSPHERE

from ..store import Snapshot


class CategoryImpacts:
    def __init__(self, snapshot: Snapshot, category_key: int) -> None:
        self._snapshot, self._key = snapshot, category_key

    @cached_property
    def scores_and_direct(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        rows = self._snapshot.scan(SCORES).filter(category_key=self._key).select("score", "direct").collect()
        return rows["score"].to_numpy(), rows["direct"].to_numpy()

    @cached_property
    def of_one_run(self) -> pl.DataFrame:
        """The `score` of each emission that has one, by `process_key`, `flow_id` and `location`."""
        snapshot, emission = self._snapshot, ["process_key", "flow_id", "location"]
        factors, located = (
            snapshot.scan(table).filter(category_key=self._key).collect()
            for table in (FACTORS, LOCATED_FACTORS)
        )
        counted = (
            snapshot.read(FLOWS)["flow_id"].is_in(factors["flow_id"].implode()).arg_true().cast(pl.Int32)
        )
        counts = pl.col("flow_key").is_in(counted.implode())
        rows = snapshot.scan(BIOSPHERE).filter(counts).select(*emission, "amount").collect().rechunk()
        places, place_of = distinct_places(rows, factors)
        factor = emission_factors(places, factors, located, self._key)["factor"].gather(place_of)
        return rows.select(*emission, score=pl.col("amount") * factor)
