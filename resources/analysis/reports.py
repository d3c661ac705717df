"""The report of one functional unit, or of several side by side."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from tradewind.errors import InputError
from tradewind.lca.reliance import share_through, weak_spots
from tradewind.lca.weighting import Weighted
from tradewind.report import sankey
from tradewind.report.comparison import comparison_page
from tradewind.report.lca import lca_page
from tradewind.report.result import Result
from tradewind.report.serialized import serialized_report
from tradewind.tables.trade import PRODUCTION

from ..files.targets import check_target, write_text
from .assessment import Assessment
from .audit import audit_of
from .provenance import sources_of
from .reader import Categories
from .sheets import is_workbook, sourced_workbook, write_workbook
from .uncertainty import Sampling, with_statistics
from .warnings import findings_of
from .whereabouts import whereabouts_of

if TYPE_CHECKING:
    from .supply_chain import Analysis

SUFFIXES = (".html", ".json", ".xlsx")
_CONTRIBUTORS_IN_SHEET = 200


@dataclass
class Report:
    assessment: Assessment
    category: Categories
    sampling: Sampling
    weighting: Path | str | None = None
    drawn: pl.DataFrame | None = None
    """Draws that were made already."""

    def write(self, file: Path) -> None:
        check_target(file, *SUFFIXES)
        if is_workbook(file):
            write_workbook(file, self.workbook())
        elif file.suffix.lower() == ".html":
            write_text(file, self.page())
        elif len(self.assessment.names) > 1:
            raise InputError(file, "Brightway's report is of one unit; compare in an .html or .xlsx file")
        else:
            write_text(file, json.dumps(serialized_report(self._result), ensure_ascii=False, indent=1) + "\n")

    def page(self) -> str:
        assessment, reader = self.assessment, self.assessment.reader
        sources = replace(
            sources_of(reader.snapshot, reader.scenario),
            warnings=assessment.warnings(None),
            findings=findings_of(reader),
        )
        sampled = (
            f"seed {self.sampling.seed}, trade shares {'drawn by year' if self.sampling.trade else 'fixed'}"
        )
        if len(assessment.names) > 1:
            groups = {
                by: {name: assessment.groups(name, self._headline, by) for name in assessment.names}
                for by in assessment.groupings
            }
            per = {name: assessment.per(name) for name in assessment.names}
            about = (self._weighted, assessment.notes(self.category), sources, sampled)
            return comparison_page(
                self._headline, assessment.scores(), per, groups, self._headline_draws, *about
            )
        analysis = self._analysis
        spots = weak_spots(reader.processes, reader.snapshot.read(PRODUCTION))
        reliance = {
            name: share_through(analysis.chain, analysis.runs, marked) for name, marked in spots.items()
        }
        tree = analysis.tree(sankey.CUTOFF, sankey.BRANCHES)
        model = assessment.model_parts(assessment.names[0], self._headline)
        found = (whereabouts_of(analysis), reliance, audit_of(analysis).causes)
        return lca_page(self._result, tree, *found, sources, sampled, model)

    def workbook(self) -> bytes:
        assessment, reader = self.assessment, self.assessment.reader
        scores = assessment.scores(self.category)
        sheets = {"scores": scores}
        if self._draws is not None:
            parts = with_statistics(scores, self._draws, reader.categories)
            sheets = {"scores": parts["scores"], "pairs": parts["pairs"]}
        if self._weighted:
            sheets["weighted"] = self._weighted.scores
        per = pl.col("alternative").replace({name: assessment.per(name) for name in assessment.names})
        sheets = {name: rows.drop("category_key").with_columns(per=per) for name, rows in sheets.items()}
        sheets |= assessment.sheets(self.category)
        for by in assessment.groupings:
            sheets[f"by {by}"] = assessment.contributions(self.category, by, _CONTRIBUTORS_IN_SHEET)
        notes = [*assessment.notes(self.category), *(self._weighted.notes if self._weighted else ())]
        warnings = assessment.warnings(None if self._weighted else self.category)
        named = {name: _headed(rows, assessment.heading) for name, rows in sheets.items()}
        return sourced_workbook(reader.snapshot, reader.scenario, named, notes, warnings)

    @cached_property
    def _headline(self) -> dict:
        return self.assessment.reader.analysed(self.category)[0]

    @cached_property
    def _weighted(self) -> Weighted | None:
        return self.assessment.weighted(self.weighting) if self.weighting else None

    @cached_property
    def _draws(self) -> pl.DataFrame | None:
        if not self.sampling.draws:
            return None
        if self.drawn is None:
            return self.assessment.draws(self.category, self.sampling)
        return self.drawn.filter(pl.col("alternative").is_in(self.assessment.names))

    @property
    def _headline_draws(self) -> pl.DataFrame | None:
        return (
            None if self._draws is None else self._draws.filter(category_key=self._headline["category_key"])
        )

    @property
    def _analysis(self) -> "Analysis":
        return self.assessment.analysis(self.assessment.names[0], self._headline)

    @property
    def _result(self) -> Result:
        analysis = self._analysis
        processes = analysis.processes
        demand = {processes.height - 1: 1.0} if analysis.own else analysis.demand
        asked = processes[list(demand)].with_columns(
            pl.col("unit").fill_null("unit"), amount=pl.Series(list(demand.values()))
        )
        parts = (analysis.scores, analysis.impacts, processes, analysis.flows)
        return Result(self._headline, asked, *parts, self._headline_draws, self._weighted)


def _headed(rows: pl.DataFrame, heading: str) -> pl.DataFrame:
    if "alternative" not in rows.columns:
        return rows
    return rows.select(pl.col("alternative").alias(heading), pl.exclude("alternative"))
