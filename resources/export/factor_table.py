"""Scores as a table of factors: a row for each process, and a column for each category."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter import Workbook

from tradewind.errors import InputError
from tradewind.lca.light import Light

from ..files.atomic import replacing
from ..files.csv_text import to_csv

_MOST_ROWS = 1_048_575
_WIDTHS = {"product": 40, "location": 10, "kind": 20, "name": 55, "unit": 14, "per": 6, "process_id": 18}
_READING = (
    "Each factor is the score of one unit of the product, with its whole supply chain. "
    "Where `per` is -1, the process treats waste, and the factor is the score of treating one unit."
)


def write_factor_table(light: Light, file: Path, about: Mapping[str, str], sources: str) -> None:
    """A workbook has a sheet `about`, and a CSV file has the `sources` in every row."""
    headings = light.categories.select(pl.format("{}: {} ({})", "method", "category", "unit")).to_series()
    per = light.processes["output_amount"]
    table = (
        light.processes.with_columns(per=per.cast(pl.Int8))
        .select(*_WIDTHS)
        .hstack(pl.DataFrame(light.scores * per.to_numpy()[:, None], headings.to_list(), orient="row"))
        .sort("product", "location", "kind", "name", "process_id")
    )
    is_csv = file.suffix.lower() == ".csv"
    if table.height > _MOST_ROWS and not is_csv:
        raise InputError(file, f"a sheet cannot hold {table.height:,} rows; select fewer, or write a .csv")
    with replacing(file) as draft:
        if is_csv:
            draft.write_text(to_csv(table.with_columns(sources=pl.lit(sources))), encoding="utf-8-sig")
            return
        with Workbook(draft, {"constant_memory": True, "use_zip64": True}) as book:
            widths = [*_WIDTHS.values(), *[24] * len(headings)]
            factors = _sheet(book, "factors", table.columns, widths, table.iter_rows())
            factors.autofilter(0, 0, table.height, table.width - 1)
            _sheet(book, "about", ["item", "value"], [24, 120], {"Factors": _READING, **about}.items())


def _sheet(
    book: Workbook, name: str, header: Sequence[str], widths: Sequence[int], rows: Iterable[tuple]
) -> Any:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    sheet.set_row(0, 45 if len(header) > 2 else None)
    bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
    for column, (heading, width) in enumerate(zip(header, widths, strict=True)):
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, heading, bold)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            # Plain `write` would take a name that starts with = for a formula.
            if isinstance(value, str):
                sheet.write_string(number, column, value)
            else:
                sheet.write_number(number, column, value)
    return sheet
