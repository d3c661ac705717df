"""`tradewind why` and `tradewind product`"""

import sys
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from tradewind.errors import TradewindError

from .audit import print_warnings
from .options import (
    DEFAULT_STORE,
    AnalysedOption,
    Format,
    FormatOption,
    ScenarioOption,
    SheetReportOption,
    StoreOption,
)
from .output import print_frame, print_json, print_notes, print_rows, readable

if TYPE_CHECKING:
    import polars as pl

app = typer.Typer()
Part = Literal["process", "origins", "production", "trade", "routes", "adjustments", "inputs", "sources"]
_TITLES = {
    "origins": "Origins, in tonnes a year after re-export correction",
    "production": "Production, in tonnes a year",
    "trade": "Imports as read",
    "routes": "Production routes: of this country, or for a trade market, of the world",
    "adjustments": "Adjustments: this copy's amounts over its template's",
    "inputs": "Inputs for one unit, and the rule that chose each supplier",
}
_TABLE_ROWS = 12


@app.command(rich_help_panel="Ask")
def why(
    process: Annotated[str, typer.Argument(help="An id, or a name and location such as 'steel@FR'.")],
    category: AnalysedOption = None,
    show: Annotated[Part | None, typer.Option(help="Print all of this part, and no other.")] = None,
    scenario: ScenarioOption = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """Show a market's or copy's template, and the trade and production behind its shares."""
    from ...resources.analysis.assessment import analysed_labels
    from ...resources.analysis.reader import reading
    from ...resources.analysis.warnings import warnings_of
    from ...resources.analysis.why import explanation, side_by_side

    with reading(store, scenario) as reader:
        chosen = reader.analysed(category)
        each = [explanation(reader, process, label) for label in analysed_labels(reader, category)]
        parts = side_by_side(each, chosen) if form is Format.CSV or len(each) > 1 else each[0]
        if show in parts:
            print_rows(reader, parts[show], form)
        elif show or form is Format.CSV:
            raise TradewindError(f"Choose a part with --show. This process has: {', '.join(parts)}.")
        elif form is Format.JSON:
            print_json({name: part.to_dicts() for name, part in parts.items()})
        else:
            for one in each:
                _print_parts(one)
                print()
            _print_pairs(dict(parts["sources"].iter_rows()))
        print_warnings(warnings_of(reader, reader.demands([process]), chosen))


def _print_parts(parts: "dict[str, pl.DataFrame]") -> None:
    from tradewind.places import with_place_names

    _print_pairs(with_place_names(parts["process"]).row(0, named=True))
    for name, title in _TITLES.items():
        if name in parts and (rows := parts[name].height):
            more = f" ({_TABLE_ROWS} of {rows:,}; --show {name} prints all)" if rows > _TABLE_ROWS else ""
            print_frame(parts[name].head(_TABLE_ROWS), Format.TABLE, title + more)


@app.command(rich_help_panel="Ask")
def product(
    name: Annotated[str, typer.Argument(help="A regionalized product.")],
    category: AnalysedOption = None,
    report: SheetReportOption = None,
    scenario: ScenarioOption = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """Compare a product's production and consumption markets in all countries."""
    from ...resources.analysis import products
    from ...resources.analysis.reader import reading

    with reading(store, scenario) as reader:
        each = products.comparisons(reader, name, category)
        if report:
            products.write_product_report(report, reader, *each)
            print(f"Wrote {report}", file=sys.stderr)
        if form is Format.TABLE:
            for one in each:
                print_frame(one.countries, form, f"{one.product}: {one.category['category']}, {one.unit}")
        else:
            print_rows(reader, products.labelled_countries(each), form)
        print_notes(reader, form)
        print_warnings(products.product_warnings(reader, *each))


def _print_pairs(pairs: dict[str, object]) -> None:
    for label, value in pairs.items():
        if value is not None:
            print(f"{label:<22}{readable(value)}")
