"""Scores of matched lines: look-ups of stored scores, with no solve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.checks import Verdict
from tradewind.errors import TradewindError
from tradewind.lca.contributions import summed
from tradewind.model.emissions import Emitted, Foreground
from tradewind.model.matching import Matched, quantity
from tradewind.model.nesting import flattened

Floats = NDArray[np.float64]
_OF_MATCH = [
    "kind", "matched", "process_id", "product", "hs", "rule", "place", "offer", "offer_kind",
    "offer_location", "output_amount", "doubt", "choices", "way", "km", "freight_gap", "is_spare",
]  # fmt: skip


@dataclass(frozen=True)
class Scored:
    matched: Matched
    emitted: Emitted
    stored: Floats
    """The store's scores: a row for each category and a column for each process."""

    @cached_property
    def names(self) -> list[str]:
        return self.matched.lines["model"].unique(maintain_order=True).to_list()

    @cached_property
    def leaves(self) -> pl.DataFrame:
        """The purchases and emissions behind each `model`, with their `match`."""
        leaves = flattened(self.matched.lines)
        return leaves.with_columns(match=self.matched.lines["match"].gather(leaves["line"]))

    @cached_property
    def per_unit(self) -> Floats:
        """A row for each category and a column for each match."""
        scores = self._of_parts(self.matched.parts)
        scores[:, self.emitted.places["match"].to_numpy()] = self.emitted.factors.T
        return scores

    @cached_property
    def freight_per_unit(self) -> Floats:
        return self._of_parts(self.matched.parts.filter("is_freight"))

    @cached_property
    def totals(self) -> Floats:
        """A row for each category and a column for each model."""
        leaves = self.leaves
        model = leaves["model"].cast(pl.Enum(self.names)).to_physical().to_numpy()
        with np.errstate(over="ignore", invalid="ignore"):
            scores = self.per_unit[:, leaves["match"].to_numpy()] * leaves["quantity"].to_numpy()
            totals = np.array([np.bincount(model, row, len(self.names)) for row in scores], np.float64)
        if not np.isfinite(totals).all():
            raise TradewindError("An amount is so large that its score is not a finite number.")
        return totals

    @cached_property
    def described(self) -> pl.DataFrame:
        """Each line with the columns of its match. A place that the item names is now in its own column."""
        lines, matches = self.matched.lines, self.matched.matches
        of_match = matches.select(pl.all().gather(lines["match"]))
        return lines.hstack(of_match.select(_OF_MATCH)).with_columns(
            pl.coalesce(of_match["location"], "location").alias("location"),
            of_match["origin"],
            flow_id=pl.when(kind="flow").then(of_match["target"]),
        )

    def lines(self, category_key: int) -> pl.DataFrame:
        """With `score`, the `freight` within it, and the `low` and `high` scores of a code's products."""
        lines = self.described
        totals = dict(zip(self.names, self.totals[category_key].tolist(), strict=True))
        inner = pl.col("inner").replace_strict(totals, default=None, return_dtype=pl.Float64)
        score, freight = (
            pl.Series(part[category_key]).gather(lines["match"])
            for part in (self.per_unit, self.freight_per_unit)
        )
        scored = lines.with_columns(
            score=pl.col("quantity") * pl.coalesce(score, inner) + 0.0,
            freight=pl.when(pl.col("origin").is_not_null()).then(pl.col("quantity") * freight),
        )
        return scored.join(self._spreads(category_key), on="line", how="left", maintain_order="left")

    def purchases(self, model: str) -> pl.DataFrame:
        """The `quantity` of each `match` in the model."""
        return summed(self.leaves.filter(model=model), ["match"], "quantity")

    def demand(self, model: str) -> dict[int, float]:
        parts = self.matched.parts.join(self.purchases(model), on="match", maintain_order="left")
        amounts = parts.with_columns(pl.col("amount") * pl.col("quantity"))
        return dict(summed(amounts, ["process_key"], "amount").iter_rows())

    def foreground(self, model: str) -> Foreground:
        emitted = self.emitted
        rows = emitted.places.with_row_index("at").join(
            self.purchases(model), on="match", maintain_order="left"
        )
        at = rows["at"].to_numpy()
        emissions = rows.select("flow_id", "location", amount="quantity")
        spare = self.matched.matches[rows["match"]].filter("is_spare")
        flows = spare.select(
            pl.col("target").alias("flow_id"),
            "name",
            pl.col("detail").fill_null("").alias("compartment"),
            "unit",
        )
        return Foreground(
            model, emissions, flows.unique(maintain_order=True), emitted.factors[at], emitted.defaults[at]
        )

    def _of_parts(self, parts: pl.DataFrame) -> Floats:
        match, keys, amounts = (parts[name].to_numpy() for name in ("match", "process_key", "amount"))
        count = self.matched.matches.height
        sums = [np.bincount(match, row[keys] * amounts, count) for row in self.stored]
        return np.array(sums, np.float64).reshape(len(self.stored), count)

    def _spreads(self, category_key: int) -> pl.DataFrame:
        """A product that the line's unit does not convert to is left out."""
        choices = self.matched.matches.with_columns(each=self.per_unit[category_key]).filter(
            pl.col("choices") > 1
        )
        asked = self.matched.lines.select(
            "line", "request", "amount", unit=pl.coalesce("unit", "matched_unit")
        )
        offered = choices.select("request", "each", "mass_kg", "is_water", matched_unit="unit")
        options = asked.join(offered, on="request")
        scores = options.select("line", score=quantity() * pl.col("each"))
        return scores.group_by("line").agg(low=pl.col("score").min(), high=pl.col("score").max())


def lines_add_up(scores: pl.DataFrame, lines: pl.DataFrame) -> Verdict:
    """A score comes from the purchases behind a model, and so checks the lines that name inner models."""
    key, score = ["model", "category_key"], pl.col("score")
    sums = lines.group_by(key).agg(summed=score.sum(), size=score.abs().sum())
    is_close = (pl.col("summed") - score).abs() <= 1e-6 * pl.col("size")
    apart = scores.join(sums, on=key, how="left").filter(~is_close.fill_null(False))
    return Verdict.of_offenders(apart, "models whose lines do not add up to the score")
