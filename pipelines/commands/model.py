"""`tradewind model` and `tradewind source`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from tradewind.errors import TradewindError

from . import answers
from .answers import Answer, Question
from .options import (
    DEFAULT_STORE,
    AnalysedOption,
    Format,
    FormatOption,
    ScenarioOption,
    SheetReportOption,
    StoreOption,
)
from .output import print_frame, print_notes, print_rows, readable

if TYPE_CHECKING:
    import polars as pl

    from tradewind.report.source import Sourcing

    from ...resources.analysis.models.assessment import Models

app = typer.Typer()
Grouping = Literal["line", "stage", "product", "origin", "process", "flow", "country", "location", "upstream"]
Part = Literal["scores", "lines", "origins", "audit", "inventory", "nodes", "edges", "tree", "draws", "pairs"]
ParametersOption = Annotated[
    list[str] | None,
    typer.Option(
        "--parameter", metavar="NAME=VALUE", help="Set a parameter of the model. Repeat for several."
    ),
]
_LINE = ["row", "item", "amount", "unit", "location", "origin", "matched", "fallback", "score", "share"]
_LABELS = ["alternative", "method", "category", "score_unit", "per"]
_CHANGE = [
    "product",
    "location",
    "now",
    "origin",
    "saving",
    "share",
    "output_tonnes",
    "of_output",
    "certainty",
    "worse_in",
]


@app.command(rich_help_panel="Ask")
def model(
    file: Annotated[Path, typer.Argument(help="A table with the columns item, amount, unit and location.")],
    parameters: ParametersOption = None,
    names: Annotated[
        list[str] | None,
        typer.Option("--model", metavar="NAME", help="Only this model of the file. Repeat for several."),
    ] = None,
    category: answers.CategoriesOption = None,
    by: Annotated[Grouping | None, answers.one_of(Grouping, "GROUP", "Print contributions by")] = None,
    show: Annotated[Part, answers.one_of(Part, "PART", "What to print")] = "scores",
    top: answers.TopOption = None,
    cutoff: answers.CutoffOption = 0.005,
    draws: answers.DrawsOption = 0,
    seed: answers.SeedOption = 0,
    trade_uncertainty: answers.TradeOption = False,
    weighting: answers.WeightingOption = None,
    report: answers.ReportOption = None,
    scenario: ScenarioOption = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """Score your own product, or a list of purchases.

    --show lines says what each line was matched to, and --show origins where to buy instead.
    """
    from ...resources.analysis.models.assessment import assess_model
    from ...resources.analysis.reader import reading
    from ...resources.analysis.uncertainty import Sampling

    sampling = Sampling(draws, seed, trade_uncertainty)
    question = Question(category, by, show, top, cutoff, sampling, weighting, report, form)
    given = _assignments(parameters or [])
    with reading(store, scenario) as reader:
        models = assess_model(reader, file, given)
        models = models.only(names) if names else models
        answer = Answer(models, question)
        answer.write_report(models if names else models.outermost())
        if show == "lines":
            _print_lines(answer, models, question, top)
        elif show == "origins":
            _print_origins(answer, models if names else models.outermost(), question)
        else:
            is_overview = form is Format.TABLE and show == "scores" and not by
            if is_overview and len(models.names) <= answers.TABLE_ROWS:
                _print_lines(answer, models, question, top or answers.TABLE_ROWS)
                print()
            answer.print()
        answer.print_notes()


@app.command(rich_help_panel="Ask")
def source(
    product: Annotated[str, typer.Argument(help="A product or an HS code; or, without --to, a model file.")],
    to: Annotated[str | None, typer.Option(metavar="COUNTRY", help="Where it is delivered.")] = None,
    category: AnalysedOption = None,
    parameters: ParametersOption = None,
    report: SheetReportOption = None,
    scenario: ScenarioOption = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """Compare the origins of a product, with freight, or find better origins for a model."""
    import polars as pl

    from ...resources.analysis.models.sourcing import notes_of, sourcings, write_sourcing
    from ...resources.analysis.reader import reading

    is_file = Path(product).is_file()
    if to is None and is_file:
        shared = {"report": report, "scenario": scenario, "store": store, "form": form}
        model(Path(product), parameters, category=category, show="origins", **shared)
        return
    if to is None:
        raise TradewindError(f"There is no model file {product!r}. For a product, add --to COUNTRY.")
    if parameters or (is_file and Path(product).suffix):
        raise TradewindError("--to is for a product. A model's lines say where it buys, so give it no --to.")
    with reading(store, scenario) as reader:
        each = sourcings(reader, product, to, category)
        if report:
            write_sourcing(report, reader, *each)
            print(f"Wrote {report}", file=sys.stderr)
        if form is Format.TABLE:
            for found in each:
                _print_sourcing(found)
        else:
            print_rows(reader, pl.concat(found.rows for found in each), form)
        print_notes(reader, form, notes_of(each))


def _print_sourcing(found: "Sourcing") -> None:
    from tradewind.places import with_name

    scores = "{method}: {category} ({unit} per {per})".format(**found.category, per=found.per)
    print_frame(found.brief, Format.TABLE, f"{found.product}, delivered to {with_name(found.to)}. {scores}")
    print(f"\nToday's mix scores {readable(found.mix)}: {readable(found.market)}.")
    best, worse = with_name(found.best["origin"]), found.best["worse_in"] or "no category"
    print_frame(found.categories, Format.TABLE, f"The best origin, {best}, is worse than the mix in {worse}")


def _assignments(texts: list[str]) -> dict[str, str]:
    given = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise TradewindError(f"--parameter {text}: expected NAME=VALUE, as in mass=2.5.")
        given[name] = value
    return given


def _print_lines(answer: Answer, models: "Models", asked: Question, top: int | None) -> None:
    import polars as pl

    def lines(name: str, category: dict) -> "pl.DataFrame":
        rows = models.lines(name, category, asked.category)
        if top and rows.height > top:
            print(
                f"Showing the {top} largest of {rows.height:,} lines; --show lines prints all.",
                file=sys.stderr,
            )
            return rows.top_k(top, by=pl.col("score").abs()).sort("row")
        return rows

    rows = models.of_each(asked.category, lines)
    if asked.form is Format.TABLE:
        shown = [*_LINE, *["note"] * (asked.show == "lines")]
        rows = rows.select(*(name for name in shown if rows[name].count()), *_LABELS)
    answer.print_each(rows, "Lines, ")


def _print_origins(answer: Answer, models: "Models", asked: Question) -> None:
    top = asked.top or (answers.TABLE_ROWS if asked.form is Format.TABLE else None)
    rows = models.of_each(asked.category, lambda *of: models.better_origins(*of).slice(0, top))
    if rows.is_empty():
        print(
            "No other origin would lower the score of a traded product that has a location.", file=sys.stderr
        )
    shown = [*_CHANGE, *["note"] * bool(rows["note"].count()), *_LABELS]
    answer.print_each(rows.select(shown) if asked.form is Format.TABLE else rows, "Savings by origin, ")
