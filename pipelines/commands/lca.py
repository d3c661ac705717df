"""`tradewind lca`"""

import logging
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from tradewind.errors import TradewindError

from .options import DEFAULT_STORE, Format, FormatOption, StoreOption
from .output import print_frame, readable, showing_progress

if TYPE_CHECKING:
    import polars as pl

    from ...resources.analysis.reader import Demand, Reader
    from ...resources.analysis.supply_chain import Analysis
    from ...resources.analysis.uncertainty import Sampling

app = typer.Typer()
logger = logging.getLogger("tradewind")
_TABLE_ROWS = 15
Grouping = Literal["process", "flow", "product", "country", "location"]
Part = Literal["scores", "inventory", "nodes", "edges", "tree", "draws", "pairs"]
_OF_ONE_UNIT = ("inventory", "nodes", "edges", "tree")
_MOST_BRANCHES = 1000


@app.command(rich_help_panel="Ask")
def lca(
    processes: Annotated[
        list[str],
        typer.Argument(
            metavar="PROCESS[=AMOUNT]...", help="An id, or a name and place: 'steel@FR', 'steel@FR=2 t'."
        ),
    ],
    category: Annotated[
        str | None, typer.Option(help="By default all are scored, and climate change is analysed.")
    ] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="The processes are alternatives, not one unit.")
    ] = False,
    by: Annotated[Grouping | None, typer.Option(help="Print contributions, grouped this way.")] = None,
    show: Annotated[Part, typer.Option(help="What to print.")] = "scores",
    top: Annotated[
        int | None,
        typer.Option(min=1, help="Contributors to print, the rest summed; 15 in a table, else all."),
    ] = None,
    cutoff: Annotated[float, typer.Option(help="Share of the score under which the graph stops.")] = 0.005,
    draws: Annotated[int, typer.Option(min=0, help="Monte Carlo draws.")] = 0,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the draws.")] = 0,
    trade_uncertainty: Annotated[
        bool, typer.Option("--trade-uncertainty", help="Also draw the year of the trade shares.")
    ] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write an .html or .json report.")
    ] = None,
    scenario: Annotated[str | None, typer.Option(help="Answer for this stored scenario.")] = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """Score a functional unit, and see where its impact comes from."""
    from ...resources.analysis.provenance import setting
    from ...resources.analysis.reader import reading
    from ...resources.analysis.uncertainty import Sampling

    sampling = Sampling(draws, seed, trade_uncertainty)
    _check_options(compare, by, show, sampling, report)
    with reading(store, scenario) as reader:
        demands = _demands(reader, processes, compare)
        scores = reader.score(demands, category)
        drawn = _draw(reader, demands, category, sampling) if draws else None
        if report:
            from ...resources.analysis.reports import write_report

            write_report(report, _analysis(reader, demands, category), drawn, sampling)
            print(f"Wrote {report}", file=sys.stderr)
        if by:
            _print_contributions(_analysis(reader, demands, category), by, top, form)
        elif show in _OF_ONE_UNIT:
            _print_chain(_analysis(reader, demands, category), show, cutoff, form)
        else:
            _print_scores(reader, demands, scores, drawn, show, form)
        if form is Format.TABLE and (note := setting(reader.snapshot, "note")):
            print(readable(note), file=sys.stderr)


def _check_options(
    compare: bool, by: str | None, show: Part, sampling: "Sampling", report: Path | None
) -> None:
    if compare and (by or report or show in _OF_ONE_UNIT):
        raise TradewindError(
            "Contributions, graphs, inventories and reports are of one unit. Drop --compare."
        )
    if by and show != "scores":
        raise TradewindError("Give either --by or --show.")
    if not sampling.draws and (sampling.trade or show in ("draws", "pairs")):
        raise TradewindError("That needs Monte Carlo draws. Add --draws 1000.")
    if sampling.draws and not report and (by or show in _OF_ONE_UNIT):
        raise TradewindError("Only scores and reports show Monte Carlo draws. Drop --draws.")
    if show == "pairs" and not compare:
        raise TradewindError("Pairs are of alternatives. Add --compare.")
    if report:
        from ...resources.files.targets import check_target

        check_target(report, ".html", ".json")


def _demands(reader: "Reader", arguments: list[str], compare: bool) -> "dict[str, Demand]":
    from ...resources.analysis.reader import combined

    each = reader.demands([_parsed(reader, argument) for argument in arguments])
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
    is_amount = amount_and_unit(amount) and not reader.finder.knows(argument) and reader.finder.knows(process)
    return {process.strip(): amount} if is_amount else {argument: 1.0}


def _draw(
    reader: "Reader", demands: "dict[str, Demand]", category: str | None, sampling: "Sampling"
) -> "pl.DataFrame":
    from ...resources.analysis.uncertainty import draw_scores

    def progress(done: int) -> None:
        # A log file has no spinner, so each tenth of the way also gets a line.
        tenth = done * 10 // sampling.draws > (done - 1) * 10 // sampling.draws
        under_way = sys.stderr.isatty() or not tenth
        logger.info("Monte Carlo: %s of %s draws", done, sampling.draws, extra={"under_way": under_way})

    with showing_progress():
        return draw_scores(reader, demands, reader.chosen(category), sampling, progress)


def _print_scores(
    reader: "Reader",
    demands: "dict[str, Demand]",
    scores: "pl.DataFrame",
    drawn: "pl.DataFrame | None",
    show: Part,
    form: Format,
) -> None:
    from ...resources.analysis.uncertainty import with_statistics

    several = scores["alternative"].n_unique() > 1
    hidden = ["category_key"] if several else ["category_key", "alternative"]
    parts = {"scores": scores}
    if drawn is not None:
        parts = with_statistics(scores, drawn, reader.categories)
    per = {name: reader.per(demand) for name, demand in demands.items()}
    parts = {name: rows.with_columns(per=rows["alternative"].replace(per)) for name, rows in parts.items()}
    print_frame(parts[show].drop(hidden), form, None if several else scores["alternative"][0])
    if form is Format.TABLE and several and drawn is not None and show == "scores":
        print_frame(parts["pairs"].drop(hidden), form, "Each alternative less the other, draw by draw")


def _analysis(reader: "Reader", demands: "dict[str, Demand]", category: str | None) -> "Analysis":
    from ...resources.analysis.supply_chain import Analysis

    [demand] = demands.values()
    return Analysis(reader, demand, category)


def _print_contributions(analysis: "Analysis", by: Grouping, top: int | None, form: Format) -> None:
    from tradewind.lca.contributions import largest

    rows = top or (_TABLE_ROWS if form is Format.TABLE else None)
    print_frame(largest(analysis.contributions(by), rows), form, _title(analysis))


def _print_chain(analysis: "Analysis", show: Part, cutoff: float, form: Format) -> None:
    title = _title(analysis)
    if show == "inventory":
        print_frame(analysis.inventory(), form, f"Per {analysis.reader.per(analysis.demand)}")
    elif show == "tree":
        print_frame(analysis.tree(cutoff, _MOST_BRANCHES), form, title)
    else:
        nodes, edges = analysis.graph(cutoff)
        print_frame(nodes if show == "nodes" else edges, form, title)


def _title(analysis: "Analysis") -> str:
    return "{method}: {category} ({unit} per {per})".format(
        **analysis.category, per=analysis.reader.per(analysis.demand)
    )
