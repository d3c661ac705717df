"""What lies behind the score of one functional unit. Each part is computed when first asked for."""

from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.lca import traversal
from tradewind.lca.contributions import Grouping, group_impacts, inventory_of, scaled_emissions
from tradewind.model.emissions import Foreground
from tradewind.tables.inventory import FLOWS
from tradewind.tables.system import BIOSPHERE
from tradewind.threads import together

from .impacts import CategoryImpacts
from .reader import Demand, Reader

_EMISSION = ["process_key", "flow_id", "location", "amount"]


class Analysis:
    """A model is a demand and its `own` emissions, which count as those of one more process."""

    def __init__(
        self,
        reader: Reader,
        demand: Demand,
        category: str | dict | None = None,
        own: Foreground | None = None,
    ) -> None:
        self.reader, self.demand, self.own = reader, demand, own
        self.category = category if isinstance(category, dict) else reader.category(category)
        self._key: int = self.category["category_key"]

    def in_category(self, category: dict) -> "Analysis":
        """The same unit in another row of `categories`, without solving again."""
        other = Analysis(self.reader, self.demand, category, self.own)
        other.runs = self.runs
        return other

    @cached_property
    def runs(self) -> NDArray[np.float64]:
        return self.reader.supplies.runs(self.demand)

    @cached_property
    def flows(self) -> pl.DataFrame:
        flows = self.reader.snapshot.read(FLOWS)
        return pl.concat([flows, self.own.flows]) if self.own else flows

    @cached_property
    def processes(self) -> pl.DataFrame:
        processes = self.reader.processes
        if self.own is None:
            return processes
        row = dict.fromkeys(("process_id", "name", "product"), self.own.name) | {
            "process_key": processes.height
        }
        return pl.concat([processes, pl.DataFrame([row], processes.schema)], rechunk=True)

    @cached_property
    def scores(self) -> pl.DataFrame:
        """Each category's `score`, and the `unregionalized` one if every process has an original."""
        scores = self.reader.beside_originals(self.demand)
        if self.own is None:
            return scores
        return scores.with_columns(
            pl.col("score") + pl.Series(self.own.scores),
            pl.col("unregionalized") + pl.Series(self.own.unlocated_scores),
        )

    @cached_property
    def chain(self) -> traversal.Chain:
        own = float(self.own.scores[self._key]) if self.own else 0.0
        return traversal.Chain(self.reader.system, self.demand, *self._impacts.scores_and_direct, own)

    @cached_property
    def impacts(self) -> pl.DataFrame:
        """The `score` of each emission in the supply chain, by `process_key`, `flow_id` and `location`."""
        runs, of_one_run = together(lambda: self.runs, lambda: self._impacts.of_one_run)
        impacts = scaled_emissions(of_one_run, runs, "score")
        if self.own is None:
            return impacts
        own = self._own_emissions().with_columns(score=pl.col("amount") * self.own.factors[:, self._key])
        return pl.concat([impacts, own.select(impacts.columns).filter(pl.col("score") != 0)])

    def inventory(self) -> pl.DataFrame:
        emissions = scaled_emissions(self.reader.snapshot.read(BIOSPHERE, _EMISSION), self.runs)
        return inventory_of(pl.concat([emissions, self._own_emissions()]), self.flows)

    def contributions(self, by: Grouping) -> pl.DataFrame:
        return group_impacts(self.impacts, by, self.processes, self.flows)

    def graph(self, cutoff: float) -> tuple[pl.DataFrame, pl.DataFrame]:
        nodes, edges = traversal.traverse(self.chain, self.runs, cutoff)
        return self._described(nodes).rename({"process_key": "node"}), edges

    def tree(self, cutoff: float, most: int) -> pl.DataFrame:
        return self._described(traversal.unroll(self.chain, cutoff, most)).drop("process_key")

    @property
    def _impacts(self) -> CategoryImpacts:
        return self.reader.impacts(self._key)

    def _own_emissions(self) -> pl.DataFrame:
        emitted = self.own.emissions if self.own else BIOSPHERE.empty()
        return emitted.with_columns(process_key=pl.lit(self.reader.processes.height, pl.Int32)).select(
            _EMISSION
        )

    def _described(self, nodes: pl.DataFrame) -> pl.DataFrame:
        names = self.reader.processes.select("process_key", "process_id", "name", "location", "unit")
        names = names[nodes["process_key"].filter(nodes["process_key"] != traversal.ROOT).unique()]
        described = nodes.join(names, on="process_key", how="left", maintain_order="left")
        return described.with_columns(
            pl.col("name").fill_null(self.own.name if self.own else "functional unit")
        )
