"""What a store holds on one process. None of it takes a solve."""

from functools import cached_property

import polars as pl

from tradewind.lca import explain
from tradewind.lca.characterize import emission_factors
from tradewind.lca.contributions import summed
from tradewind.tables.impact import FACTORS, LOCATED_FACTORS, SCORES
from tradewind.tables.inventory import FLOWS
from tradewind.tables.scenario import SCENARIO_SCORES
from tradewind.tables.system import BIOSPHERE

from .reader import Reader
from .why import inputs_of, trade_behind


class Process:
    """Amounts and scores are for one unit of its product. Its `inputs` and `direct` add up to its score."""

    def __init__(self, reader: Reader, text: str, category: dict) -> None:
        self._reader, self._snapshot, self._category_key = reader, reader.snapshot, category["category_key"]
        self.key = reader.finder.key(text)
        self.row = reader.processes.row(self.key, named=True)

    @property
    def is_traded(self) -> bool:
        return self.row["hs"] is not None and self.row["kind"] not in ("original", "technology_mix")

    @property
    def template(self) -> dict | None:
        """The original that it copies, and the `reason` for that one."""
        if self.row["template_id"] is None:
            return None
        original = self._reader.processes.row(self._reader.finder.key(self.row["template_id"]), named=True)
        return original | {"reason": explain.TEMPLATE_RULES.get(self.row["template_rule"], "")}

    @cached_property
    def inputs(self) -> pl.DataFrame:
        """Largest first."""
        return inputs_of(self._reader, self.row, self._category_key)

    @property
    def origins(self) -> pl.DataFrame:
        """Of a trade market."""
        return explain.origin_mix(self.inputs, self.row["product"])

    @property
    def direct(self) -> float:
        return self._own(self._snapshot.scan(SCORES), "direct").item()

    def emissions(self) -> pl.DataFrame:
        """The flows that make up `direct`, largest first."""
        factors, located = (
            self._snapshot.scan(table).filter(category_key=self._category_key).collect()
            for table in (FACTORS, LOCATED_FACTORS)
        )
        own = self._snapshot.scan(BIOSPHERE).filter(process_key=self.key).collect()
        own = emission_factors(
            summed(own, ["flow_id", "location"], "amount"), factors, located, self._category_key
        )
        amount = pl.col("amount") / self.row["output_amount"]
        rows = own.with_columns(amount, score=amount * pl.col("factor")).filter(pl.col("score") != 0)
        return rows.join(self._snapshot.read(FLOWS), on="flow_id").sort(-pl.col("score").abs(), "flow_id")

    def trade(self) -> dict[str, pl.DataFrame]:
        return trade_behind(self._reader, self.row, self.inputs) if self.is_traded else {}

    def peers(self) -> pl.DataFrame:
        """The same activity in every place that has it, this one included, lowest `score` first."""
        rows = self._reader.processes.filter(name=self.row["name"])
        rows = rows.filter(**{column: self.row[column] for column in ("product", "unit", "kind")})
        scores = self._reader.scores[self._category_key, rows["process_key"].to_numpy()]
        return rows.select("process_id", "location", score=pl.Series(scores)).sort("score", "process_id")

    def in_scenarios(self) -> pl.DataFrame:
        """The `baseline` and `score` in each stored `scenario`."""
        return self._own(self._snapshot.scan(SCENARIO_SCORES), "scenario", "baseline", "score").sort(
            "scenario"
        )

    def _own(self, scores: pl.LazyFrame, *columns: str) -> pl.DataFrame:
        return scores.filter(category_key=self._category_key, process_key=self.key).select(columns).collect()
