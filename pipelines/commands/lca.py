"""`tradewind lca`"""

import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from tradewind.errors import TradewindError

from . import answers
from .answers import Answer, Question
from .options import DEFAULT_STORE, Format, FormatOption, ScenarioOption, StoreOption
from .output import readable

if TYPE_CHECKING:
    from ...resources.analysis.reader import Demand, Reader

app = typer.Typer()
Grouping = Literal["process", "flow", "product", "country", "location"]
Part = Literal["scores", "audit", "inventory", "nodes", "edges", "tree", "draws", "pairs"]


@app.command(rich_help_panel="Ask")
def lca(
    processes: Annotated[
        list[str],
        typer.Argument(
            metavar="PROCESS[=AMOUNT]...", help="An id, or a name and place: 'steel@FR', 'steel@FR=2 t'."
        ),
    ],
    category: answers.CategoriesOption = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="The processes are alternatives, not one unit.")
    ] = False,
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
    """Score a functional unit, and see where its impact comes from."""
    from ...resources.analysis.assessment import Assessment
    from ...resources.analysis.reader import reading
    from ...resources.analysis.uncertainty import Sampling

    sampling = Sampling(draws, seed, trade_uncertainty)
    question = Question(category, by, show, top, cutoff, sampling, weighting, report, form)
    if show == "pairs" and not compare:
        raise TradewindError("Pairs are of alternatives. Add --compare.")
    with reading(store, scenario) as reader:
        assessment = Assessment(reader, _demands(reader, processes, compare))
        answer = Answer(assessment, question)
        answer.write_report(assessment)
        answer.print()
        answer.print_notes()


def _demands(reader: "Reader", arguments: list[str], compare: bool) -> "dict[str, Demand]":
    from ...resources.analysis.reader import combined

    units = [_parsed(reader, argument) for argument in arguments]
    each = reader.demands(units)
    for [text], [key] in zip(units, each, strict=True):
        if not reader.finder.is_named(key, text):
            print(readable(f"{text!r} is taken as {reader.label(key)}."), file=sys.stderr)
    if compare:
        if len(set(arguments)) < max(len(arguments), 2):
            raise TradewindError("--compare needs two or more alternatives, each given once.")
        return dict(zip(arguments, each, strict=True))
    return {" + ".join(arguments): combined(each)}


def _parsed(reader: "Reader", argument: str) -> dict[str, float | str]:
    """Names hold `=` too, as in `sawnwood, dried (u=10%)`, so only what follows the last may be an amount."""
    from tradewind.units import amount_and_unit

    process, _, amount = argument.rpartition("=")
    with suppress(ValueError):
        return {process.strip(): float(amount)} if process else {argument: 1.0}
    is_outside_brackets = process and process.count("(") == process.count(")")
    is_amount = is_outside_brackets and amount_and_unit(amount) and not reader.finder.knows(argument)
    return {process.strip(): amount} if is_amount else {argument: 1.0}
