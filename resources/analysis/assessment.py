"""Named functional units, and the questions that commands and reports ask of all of them."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import polars as pl

from tradewind.audit.topics import listed
from tradewind.lca.contributions import largest
from tradewind.lca.weighting import Weighted, weigh

from .reader import Categories, Demand, Reader
from .uncertainty import Sampling, draw_scores
from .warnings import warnings_of

if TYPE_CHECKING:
    from tradewind.model.emissions import Foreground
    from tradewind.report.model import ModelParts

    from .supply_chain import Analysis


class Assessment:
    """Frames name a unit in the column `alternative`, which is printed under the `heading`."""

    heading: ClassVar[str] = "alternative"
    groupings: ClassVar[Sequence[str]] = ("product", "country", "process", "flow")
    """Those that reports show."""

    def __init__(self, reader: Reader, demands: Mapping[str, Demand]) -> None:
        self.reader, self.names, self._demands = reader, list(demands), demands
        self._analyses: dict[str, Analysis] = {}

    def demand(self, name: str) -> Demand:
        return self._demands[name]

    def foreground(self, name: str) -> "Foreground | None":
        return None

    def per(self, name: str) -> str:
        return self.reader.per(self.demand(name))

    def scores(self, category: Categories = None) -> pl.DataFrame:
        return self.reader.score(self._demands, category)

    def weighted(self, weighting: Path | str) -> Weighted:
        from ..sources.weighting import read_weighting

        return weigh(self.scores(), read_weighting(weighting))

    def analysis(self, name: str, category: dict) -> "Analysis":
        """Questions about one unit share one solve, whatever their category."""
        from .supply_chain import Analysis

        if name not in self._analyses:
            self._analyses[name] = Analysis(self.reader, self.demand(name), category, self.foreground(name))
        elif self._analyses[name].category != category:
            self._analyses[name] = self._analyses[name].in_category(category)
        return self._analyses[name]

    def groups(self, name: str, category: dict, by: str) -> pl.DataFrame:
        return self.analysis(name, category).contributions(by)  # pyright: ignore[reportArgumentType]

    def contributions(self, category: Categories, by: str, top: int | None = None) -> pl.DataFrame:
        return self.of_each(category, lambda name, chosen: largest(self.groups(name, chosen, by), top))

    def audits(self, category: Categories) -> pl.DataFrame:
        from .audit import audit_of

        return self.of_each(category, lambda *asked: audit_of(self.analysis(*asked)).rows().drop("unit"))

    def of_each(self, category: Categories, part: Callable[[str, dict], pl.DataFrame]) -> pl.DataFrame:
        """A part of each unit in each analysed category, with columns that say which."""
        return pl.concat(
            with_category(part(name, chosen), chosen).with_columns(
                alternative=pl.lit(name), per=pl.lit(self.per(name))
            )
            for name in self.names
            for chosen in self.reader.analysed(category)
        )

    def draws(
        self, category: Categories, sampling: Sampling, progress: Callable[[int], None] | None = None
    ) -> pl.DataFrame:
        demands = {name: self.demand(name) for name in self.names}
        return draw_scores(self.reader, demands, self.reader.chosen(category), sampling, progress)

    def notes(self, category: Categories) -> list[str]:
        """What a reader of these scores has to know."""
        return []

    def warnings(self, category: Categories) -> list[str]:
        """The gaps and faults in these supply chains. Of several units, each sentence says whose it is."""
        chosen = self.reader.chosen(category).to_dicts()
        whose: dict[str, list[str]] = {}
        for name in self.names:
            for sentence in warnings_of(self.reader, [self.demand(name)], chosen):
                whose.setdefault(sentence, []).append(name)
        return [
            sentence if len(names) == len(self.names) else f"For {listed(names)}: {sentence}"
            for sentence, names in whose.items()
        ]

    def sheets(self, category: Categories) -> dict[str, pl.DataFrame]:
        """What a workbook holds besides scores and contributions."""
        return {}

    def model_parts(self, name: str, category: dict) -> "ModelParts | None":
        return None


def analysed_labels(reader: Reader, category: Categories) -> list[str]:
    """Each analysed category, as a text that fits no other."""
    return ["{method}: {category}".format(**chosen) for chosen in reader.analysed(category)]


def with_category(rows: pl.DataFrame, category: dict) -> pl.DataFrame:
    """Where `unit` is that of an amount already, the category's is `score_unit`."""
    unit = "score_unit" if "unit" in rows.columns else "unit"
    labels = {"method": category["method"], "category": category["category"], unit: category["unit"]}
    return rows.with_columns(pl.lit(text).alias(name) for name, text in labels.items())
