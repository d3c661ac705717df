"""What `Store.model` returns. Results are pandas frames."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from tradewind.errors import TradewindError

from ..reader import Categories
from ..uncertainty import Sampling
from .assessment import Models

if TYPE_CHECKING:
    import pandas as pd

    from ..reports import Report
    from ..supply_chain import Analysis


class ScoredModel:
    """The models of one table, matched to the store. `scored["frame"]` is one of them.

    Frames have a column `model`. Graphs and reports are of the models that are no part of another.
    """

    def __init__(self, models: Models) -> None:
        self._models = models

    def __getitem__(self, name: str) -> "ScoredModel":
        return ScoredModel(self._models.only([name]))

    @property
    def names(self) -> list[str]:
        return list(self._models.names)

    def scores(self, category: Categories = None) -> "pd.DataFrame":
        """`model`, `method`, `category`, `unit` and `score`. The `notes` are logged as warnings."""
        for note in [*self.notes(category), *self._models.warnings(category)]:
            logging.getLogger("tradewind").warning("%s", note)
        return _published(self._models.scores(category))

    def weighted(self, weighting: Path | str = "EF 3.1") -> "pd.DataFrame":
        """With `normalized` and `weighted` scores, and each model's single score."""
        return _published(self._models.weighted(weighting).logged())

    def lines(self, category: Categories = None) -> "pd.DataFrame":
        """Each line with what it was `matched` to, whether that is a `fallback`, its `score` and a `note`."""
        return _published(self._models.all_lines(category))

    def notes(self, category: Categories = None) -> list[str]:
        """A sentence for each kind of fallback or doubt."""
        return self._models.notes(category)

    def parameters(self) -> "pd.DataFrame":
        """The `value` of each `parameter`. `model` is empty for those of the whole table."""
        return self._models.parameters.to_pandas()

    def contributions(
        self, category: Categories = None, *, by: str = "line", top: int | None = None
    ) -> "pd.DataFrame":
        """By line, stage, product or origin; or by process, flow, country, location or upstream."""
        return _published(self._models.contributions(category, by, top))

    def alternatives(self, category: Categories = None) -> "pd.DataFrame":
        """The changes of `origin` that would cut the score most, each with its `saving`."""
        return _published(self._models.of_each(category, self._models.better_origins))

    def audit(self, category: Categories = None) -> "pd.DataFrame":
        """The `change` from the unregionalized score that each `cause` accounts for."""
        return _published(self._models.audits(category))

    def inventory(self) -> "pd.DataFrame":
        return self._analysis(None).inventory().to_pandas()

    def traverse(
        self, category: str | None = None, *, cutoff: float = 0.005
    ) -> "tuple[pd.DataFrame, pd.DataFrame]":
        nodes, edges = self._analysis(category).graph(cutoff)
        return nodes.to_pandas(), edges.to_pandas()

    def unroll(
        self, category: str | None = None, *, cutoff: float = 0.005, most: int = 1000
    ) -> "pd.DataFrame":
        return self._analysis(category).tree(cutoff, most).to_pandas()

    def monte_carlo(
        self,
        category: Categories = None,
        *,
        draws: int = 1000,
        seed: int = 0,
        trade_uncertainty: bool = False,
        progress: Callable[[int], None] | None = None,
    ) -> "pd.DataFrame":
        """The score of each model in each `draw`, which they share."""
        return _published(self._models.draws(category, Sampling(draws, seed, trade_uncertainty), progress))

    def report(
        self,
        file: Path | str,
        category: Categories = None,
        *,
        draws: int = 0,
        seed: int = 0,
        trade_uncertainty: bool = False,
        weighting: Path | str | None = None,
    ) -> None:
        """Write an `.html` page, an `.xlsx` workbook or a `.json` report. Several models are compared."""
        self._report(category, Sampling(draws, seed, trade_uncertainty), weighting).write(Path(file))

    def page(
        self, category: Categories = None, *, draws: int = 0, weighting: Path | str | None = None
    ) -> str:
        """The text of the `.html` report."""
        return self._report(category, Sampling(draws, 0, False), weighting).page()

    def workbook(
        self, category: Categories = None, *, draws: int = 0, weighting: Path | str | None = None
    ) -> bytes:
        """The content of the `.xlsx` report."""
        return self._report(category, Sampling(draws, 0, False), weighting).workbook()

    def _report(self, category: Categories, sampling: Sampling, weighting: Path | str | None) -> "Report":
        from ..reports import Report

        return Report(self._models.outermost(), category, sampling, weighting)

    def _analysis(self, category: str | None) -> "Analysis":
        name, *others = self._models.outermost().names
        if others:
            raise TradewindError(f"That is of one model. Choose it first, as in scored[{name!r}].")
        return self._models.analysis(name, self._models.reader.category(category))


def _published(rows: pl.DataFrame) -> "pd.DataFrame":
    return rows.select(
        pl.col("alternative").alias("model"), pl.exclude("alternative", "category_key")
    ).to_pandas()
