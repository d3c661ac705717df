"""What `tradewind lca` and `tradewind model` print, and the options that they share."""

import logging
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from tradewind.errors import TradewindError

from .audit import print_warnings
from .options import Format
from .output import print_notes, print_rows, showing_progress

if TYPE_CHECKING:
    import polars as pl

    from ...resources.analysis.assessment import Assessment
    from ...resources.analysis.uncertainty import Sampling

CategoriesOption = Annotated[
    list[str] | None,
    typer.Option(
        "--category",
        metavar="NAME",
        help="Repeat for several. By default all are scored, and climate change is analysed.",
    ),
]
TopOption = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Contributors to print, the rest summed; 15 in a table, else all."),
]
CutoffOption = Annotated[
    float, typer.Option(metavar="SHARE", help="Share of the score under which the graph stops.")
]
DrawsOption = Annotated[int, typer.Option(min=0, metavar="N", help="Monte Carlo draws.")]
SeedOption = Annotated[int, typer.Option(min=0, metavar="N", help="Seed of the draws.")]
TradeOption = Annotated[
    bool, typer.Option("--trade-uncertainty", help="Also draw the year of the trade shares.")
]
WeightingOption = Annotated[
    str | None, typer.Option(metavar="SET", help="Normalize and weight the scores: 'EF 3.1', or a table.")
]
ReportOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write an .html page, an .xlsx workbook or a .json report."),
]

TABLE_ROWS = 15
_OF_SCORES = ("scores", "draws", "pairs")
_MOST_BRANCHES = 1000
logger = logging.getLogger("tradewind")


def one_of(choices: object, metavar: str, purpose: str) -> Any:
    """An option that lists its many choices in its help, where they are not broken in mid-word."""
    return typer.Option(metavar=metavar, help=f"{purpose}: {', '.join(get_args(choices))}.")


@dataclass(frozen=True)
class Question:
    category: list[str] | None
    by: str | None
    show: str
    top: int | None
    cutoff: float
    sampling: "Sampling"
    weighting: str | None
    report: Path | None
    form: Format

    def __post_init__(self) -> None:
        is_of_scores = not self.by and self.show in _OF_SCORES
        if self.by and self.show != "scores":
            raise TradewindError("Give either --by or --show.")
        if not self.sampling.draws and (self.sampling.trade or self.show in ("draws", "pairs")):
            raise TradewindError("That needs Monte Carlo draws. Add --draws 1000.")
        if self.sampling.draws and not self.report and not is_of_scores:
            raise TradewindError("Only scores and reports show Monte Carlo draws. Drop --draws.")
        if self.weighting and not self.report and (self.by or self.show != "scores"):
            raise TradewindError("Only scores and reports are weighted. Drop --weighting.")
        if self.report:
            from ...resources.analysis.reports import SUFFIXES
            from ...resources.files.targets import check_target

            check_target(self.report, *SUFFIXES)


class Answer:
    def __init__(self, assessment: "Assessment", question: Question) -> None:
        self._assessment, self._asked = assessment, question
        self._scores = assessment.scores(question.category)
        self._weighted = assessment.weighted(question.weighting) if question.weighting else None
        self._drawn = self._draw() if question.sampling.draws else None

    def write_report(self, of: "Assessment") -> None:
        if file := self._asked.report:
            from ...resources.analysis.reports import Report

            Report(of, self._asked.category, self._asked.sampling, self._asked.weighting, self._drawn).write(
                file
            )
            print(f"Wrote {file}", file=sys.stderr)

    def print(self) -> None:
        assessment, asked = self._assessment, self._asked
        if asked.by:
            top = asked.top or (TABLE_ROWS if asked.form is Format.TABLE else None)
            self.print_each(assessment.contributions(asked.category, asked.by, top))
        elif asked.show in _OF_SCORES:
            self._print_scores()
        elif asked.show == "audit":
            self.print_each(assessment.audits(asked.category))
        elif asked.show == "inventory":
            self._print_inventories()
        else:
            self.print_each(assessment.of_each(asked.category, self._chain))

    def print_each(self, rows: "pl.DataFrame", what: str = "") -> None:
        """The result of `Assessment.of_each`: in a table, each part under a title of its own."""
        if self._asked.form is not Format.TABLE:
            self._print(rows)
            return
        unit = "score_unit" if "score_unit" in rows.columns else "unit"
        labels = ["alternative", "method", "category", unit, "per"]
        for (name, method, category, of, per), part in rows.group_by(labels, maintain_order=True):
            whose = f"{name}, " * (len(self._assessment.names) > 1 and name not in per)
            self._print(part.drop(labels), f"{what}{whose}{method}: {category} ({of} per {per})")

    def print_notes(self) -> None:
        notes = [
            *self._assessment.notes(self._asked.category),
            *(self._weighted.notes if self._weighted else ()),
        ]
        print_notes(self._assessment.reader, self._asked.form, notes)
        print_warnings(self._assessment.warnings(self._printed_categories()))

    def _printed_categories(self) -> list[str] | None:
        asked = self._asked
        if asked.weighting or asked.report:
            return None
        if asked.category or (not asked.by and asked.show in _OF_SCORES):
            return asked.category
        return ["{method}: {category}".format(**self._assessment.reader.category(None))]

    def _print(self, rows: "pl.DataFrame", title: str | None = None) -> None:
        """A model is always named, and a functional unit where there are several."""
        heading = self._assessment.heading
        if "alternative" in rows.columns:
            names = rows["alternative"].alias(heading)
            rows = rows.drop("alternative", "category_key", strict=False)
            if len(self._assessment.names) > 1 or heading != "alternative":
                rows = rows.insert_column(0, names)
        print_rows(self._assessment.reader, rows, self._asked.form, title)

    def _print_scores(self) -> None:
        from ...resources.analysis.uncertainty import with_statistics

        assessment, asked, names = self._assessment, self._asked, self._assessment.names
        if asked.show == "pairs" and len(names) < 2:
            raise TradewindError("Pairs are of two or more alternatives.")
        parts = {"scores": self._scores}
        if self._drawn is not None:
            parts = with_statistics(self._scores, self._drawn, assessment.reader.categories)
        if self._weighted:
            parts["scores"] = self._weighted.beside(parts["scores"])
        if assessment.heading == "alternative":
            per = {name: assessment.per(name) for name in names}
            parts = {
                name: rows.with_columns(per=rows["alternative"].replace(per)) for name, rows in parts.items()
            }
        self._print(
            parts[asked.show], names[0] if len(names) == 1 and assessment.heading == "alternative" else None
        )
        if asked.form is Format.TABLE and len(names) > 1 and "pairs" in parts and asked.show == "scores":
            self._print(parts["pairs"], "Each alternative less the other, draw by draw")

    def _print_inventories(self) -> None:
        import polars as pl

        assessment, headline = self._assessment, self._assessment.reader.category(None)
        parts = [
            assessment.analysis(name, headline)
            .inventory()
            .with_columns(alternative=pl.lit(name), per=pl.lit(assessment.per(name)))
            for name in assessment.names
        ]
        self._print(pl.concat(parts))

    def _chain(self, name: str, category: dict) -> "pl.DataFrame":
        analysis, asked = self._assessment.analysis(name, category), self._asked
        if asked.show == "tree":
            return analysis.tree(asked.cutoff, _MOST_BRANCHES)
        nodes, edges = analysis.graph(asked.cutoff)
        return nodes if asked.show == "nodes" else edges

    def _draw(self) -> "pl.DataFrame":
        sampling = self._asked.sampling

        def progress(done: int) -> None:
            # A log file has no spinner, so each tenth of the way also gets a line.
            tenth = done * 10 // sampling.draws > (done - 1) * 10 // sampling.draws
            under_way = sys.stderr.isatty() or not tenth
            logger.info("Monte Carlo: %s of %s draws", done, sampling.draws, extra={"under_way": under_way})

        with showing_progress():
            return self._assessment.draws(self._asked.category, sampling, progress)
