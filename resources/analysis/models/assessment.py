"""The models of one table, as functional units with lines of their own."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, TradewindError, suggestion
from tradewind.lca.contributions import ranked, summed
from tradewind.model.amounts import Parameters, with_amounts
from tradewind.model.emissions import Foreground
from tradewind.model.faults import rows_named
from tradewind.model.origins import scores_by_origin
from tradewind.model.remarks import remarks_on, sentences, summarized
from tradewind.model.scoring import Scored

from ...sources.models import ModelSource, read_model
from ..assessment import Assessment
from ..reader import Categories, Demand, Reader
from ..uncertainty import Sampling
from .background import market_supplies, score_lines
from .sourcing import better_origins

if TYPE_CHECKING:
    from tradewind.report.model import ModelParts

_OF_LINES = ("line", "stage", "product", "origin")
_OF_CHAIN = ("process", "flow", "country", "location", "upstream")
_NO_STAGE = "no stage"
_KINDS = {"product": "product", "hs": "HS code", "name": "process", "id": "process", "flow": "flow"}


def assess_model(
    reader: Reader,
    source: ModelSource,
    parameters: Parameters,
    name: str | None = None,
    coverage: Coverage | None = None,
) -> "Models":
    coverage = coverage or Coverage()
    rows, name, faults = read_model(source, name, coverage)
    lines, values = with_amounts(rows, name, parameters, faults)
    if lines.is_empty():
        raise InputError(name, "has parameters, but no lines")
    scored = score_lines(reader, lines, faults)
    _count_strays(rows.filter(pl.col("model").is_null())["row"], scored, name, coverage)
    return Models(reader, scored, values, coverage.frame())


def _count_strays(unnamed: pl.Series, scored: Scored, name: str, coverage: Coverage) -> None:
    """People often write a model's name on the first of its lines only."""
    lines = scored.matched.lines
    own = lines.filter(model=name)
    is_apart = not own["inner"].count() and name not in lines["inner"]
    if (
        len(scored.names) > 1
        and is_apart
        and len(strays := own.filter(pl.col("row").is_in(unnamed.implode())))
    ):
        reason = f"An empty `model` means the model {name!r}, and not that of the line above."
        coverage.add_one("no model named", reason, rows_named(strays["row"].to_list()))


class Models(Assessment):
    heading: ClassVar[str] = "model"
    groupings: ClassVar[Sequence[str]] = ("stage", "product", "origin", "country", "process", "flow")

    def __init__(
        self, reader: Reader, scored: Scored, parameters: pl.DataFrame, coverage: pl.DataFrame
    ) -> None:
        super().__init__(reader, {})
        self.names, self.parameters, self.coverage, self._scored = scored.names, parameters, coverage, scored
        self._lines: dict[int, pl.DataFrame] = {}

    def only(self, names: Sequence[str]) -> Self:
        known = self._scored.names
        for name in set(names) - set(known):
            raise TradewindError(f"There is no model {name!r}.{suggestion(name, known)}")
        chosen = copy(self)
        chosen.names = list(dict.fromkeys(names))
        return chosen

    def outermost(self) -> Self:
        """Without the models that are a part of another."""
        inner = set(self._scored.described.filter(pl.col("model").is_in(self.names))["inner"].drop_nulls())
        return self.only([name for name in self.names if name not in inner])

    def demand(self, name: str) -> Demand:
        return self._scored.demand(name)

    def foreground(self, name: str) -> Foreground:
        return self._scored.foreground(name)

    def per(self, name: str) -> str:
        return f"1 {name}"

    def scores(self, category: Categories = None) -> pl.DataFrame:
        chosen, scored = self.reader.chosen(category), self._scored
        columns = pl.Series(self.names, dtype=pl.Enum(scored.names)).to_physical().to_numpy()
        totals = scored.totals[np.ix_(chosen["category_key"].to_numpy(), columns)]
        rows = pl.DataFrame({"alternative": self.names}).join(
            chosen, how="cross", maintain_order="left_right"
        )
        return rows.select(pl.exclude("category_key"), pl.Series("score", totals.T.ravel()), "category_key")

    def draws(
        self, category: Categories, sampling: Sampling, progress: Callable[[int], None] | None = None
    ) -> pl.DataFrame:
        """A model's own amounts are certain, so its emissions add the same to every draw."""
        drawn = super().draws(category, sampling, progress)
        own = np.array([self.foreground(name).scores for name in self.names])
        model = drawn["alternative"].cast(pl.Enum(self.names)).to_physical().to_numpy()
        return drawn.with_columns(pl.col("score") + pl.Series(own[model, drawn["category_key"].to_numpy()]))

    def groups(self, name: str, category: dict, by: str) -> pl.DataFrame:
        """A grouping of lines counts each with its supply chain; any other counts own emissions."""
        if by in _OF_CHAIN:
            return super().groups(name, category, "product" if by == "upstream" else by)
        if by not in _OF_LINES:
            raise TradewindError(f"Contributions are by {', '.join(_OF_LINES + _OF_CHAIN)}; not by {by!r}.")
        key = category["category_key"]
        if by == "line":
            return ranked(
                self._scored_lines(key).filter(model=name).select("item", "row", "matched", "score")
            )
        leaves = self._leaves(name, key)
        if by == "origin":
            return ranked(scores_by_origin(leaves, market_supplies(self.reader, leaves["offer"], key)))
        named = leaves.with_columns(
            pl.col("stage").fill_null(_NO_STAGE), product=pl.coalesce("product", "matched")
        )
        return ranked(summed(named, [by]))

    def lines(self, name: str, category: dict, noted: Categories = None) -> pl.DataFrame:
        """The model's own lines, with their matches. Notes on factors are of the `noted` categories."""
        lines = self._scored_lines(category["category_key"]).filter(model=name)
        return self._explained(lines, self.reader.chosen(noted)).drop("model")

    def all_lines(self, category: Categories) -> pl.DataFrame:
        return self.of_each(category, lambda name, chosen: self.lines(name, chosen, category))

    def lines_in_all_categories(self) -> pl.DataFrame:
        categories = self.reader.categories
        parts = (
            self._explained(self._scored.lines(key), categories[key]).with_columns(category_key=pl.lit(key))
            for key in categories["category_key"]
        )
        return pl.concat(parts).rename({"unit": "amount_unit"}).join(categories, on="category_key")

    def count_remarks(self, coverage: Coverage, subject: str) -> None:
        for topic, count in self.remarks(None).select("topic", "lines").iter_rows():
            reason = "The column `note` of the table `model_lines` says what was done."
            coverage.add_one(f"model line, {topic}", reason, subject, count)

    def _explained(self, lines: pl.DataFrame, noted: pl.DataFrame) -> pl.DataFrame:
        remarks = remarks_on(lines, self._scored.emitted, noted)
        notes = remarks.group_by("line").agg(pl.col("fallback").any(), pl.col("note").str.join(" "))
        total = pl.col("score").sum().over("model").replace(0, None)
        return lines.join(notes, on="line", how="left", maintain_order="left").select(
            "model", "row", "item", "amount",
            pl.coalesce("unit", "matched_unit"),
            "location", "origin", "stage",
            pl.col("kind").replace(_KINDS).fill_null("model"),
            pl.coalesce("matched", "inner"),
            pl.col("fallback").fill_null(False),
            "score",
            (pl.col("score") / total).alias("share"),
            "note", "product", "process_id", "flow_id", pl.col("quantity").alias("matched_amount"),
            "matched_unit", "freight", "low", "high",
        )  # fmt: skip

    def remarks(self, category: Categories) -> pl.DataFrame:
        """A row for each topic, over these models and those that they use."""
        lines = self._scored_lines(self.reader.analysed(category)[0]["category_key"])
        leaves = self._scored.leaves.filter(pl.col("model").is_in(self.names))["line"]
        lines = lines.filter(pl.col("model").is_in(self.names) | pl.col("line").is_in(leaves.implode()))
        return summarized(remarks_on(lines, self._scored.emitted, self.reader.chosen(category)), lines)

    def notes(self, category: Categories) -> list[str]:
        notes = sentences(self.remarks(category))
        read = self.coverage.select("topic", "subject", "reason").iter_rows()
        return notes + [f"Note, {topic}: {subject}. {reason}" for topic, subject, reason in read]

    def better_origins(self, name: str, category: dict) -> pl.DataFrame:
        key = category["category_key"]
        return better_origins(self.reader, self._leaves(name, key), self._scored.per_unit, category)

    def sheets(self, category: Categories) -> dict[str, pl.DataFrame]:
        lines = self.only(self._scored.names).all_lines(category)
        better = self.of_each(category, self.better_origins)
        return {"lines": lines, "better origins": better, "parameters": self.parameters}

    def model_parts(self, name: str, category: dict) -> "ModelParts":
        from tradewind.report.model import ModelParts

        groups = {by: self.groups(name, category, by) for by in ("stage", "product", "origin")}
        parameters = self.parameters.filter(
            pl.col("model").eq_missing(name if name in self.parameters["model"] else None)
        )
        parts = (self.lines(name, category), groups, self.better_origins(name, category))
        return ModelParts(name, *parts, parameters.drop("model"), self.notes(None))

    def _scored_lines(self, category_key: int) -> pl.DataFrame:
        if category_key not in self._lines:
            self._lines[category_key] = self._scored.lines(category_key)
        return self._lines[category_key]

    def _leaves(self, name: str, category_key: int) -> pl.DataFrame:
        """The purchases and emissions behind one of the model, with their scores."""
        leaves = self._scored.leaves.filter(model=name)
        each = pl.Series(self._scored.per_unit[category_key]).gather(leaves["match"])
        described = self._scored.described[leaves["line"]].with_columns(leaves["quantity"], leaves["stage"])
        return described.with_columns(score=pl.col("quantity") * each)
