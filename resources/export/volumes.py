"""The table of current volumes, for the user to fill in."""

from pathlib import Path

import polars as pl

from tradewind.errors import InputError

from ..files.atomic import replacing
from ..files.csv_text import to_csv
from ..sources.edits import CURRENT_VOLUME, QUANTITIES


def write_volumes(volumes: pl.DataFrame, file: Path) -> None:
    if file.exists():
        raise InputError(file, "exists already, and may hold your edits; choose another name")
    if file.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(file, "should end in .xlsx or .csv")
    blanks = {name: pl.lit(None, pl.Float64) for name in QUANTITIES} | {"market": pl.lit(None, pl.String)}
    table = volumes.rename({"production_volume": CURRENT_VOLUME}).with_columns(**blanks)
    with replacing(file) as draft:
        if file.suffix.lower() == ".csv":
            draft.write_text(to_csv(table), encoding="utf-8-sig")
        else:
            _write_workbook(table, draft)


def _write_workbook(table: pl.DataFrame, file: Path) -> None:
    from xlsxwriter import Workbook

    with Workbook(file) as workbook:
        sheet = workbook.add_worksheet("volumes")
        # No option stops xlsxwriter from taking `{=...}` for a formula.
        sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
        table.write_excel(
            workbook,
            sheet,
            column_formats={CURRENT_VOLUME: "#,##0", QUANTITIES: "General"},
            column_widths={"product": 300, "name": 380, CURRENT_VOLUME: 150, QUANTITIES[0]: 150},
            freeze_panes=(1, 0),
        )
