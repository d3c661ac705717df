"""Workbooks in which users' text stays text."""

from collections.abc import Mapping
from io import BytesIO

import polars as pl

from tradewind.errors import TradewindError

_MOST_ROWS, _WIDEST, _ROWS_MEASURED = 1_048_575, 60, 200


def workbook_of(sheets: Mapping[str, pl.DataFrame]) -> bytes:
    """Each frame as a sheet of an `.xlsx` file, with its headings in the first row."""
    from xlsxwriter import Workbook

    content = BytesIO()
    with Workbook(content, {"constant_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, frame in sheets.items():
            if frame.height > _MOST_ROWS:
                raise TradewindError(
                    f"The sheet {name!r} would have {frame.height:,} rows, too many for Excel."
                )
            sheet = workbook.add_worksheet(name)
            # No option stops xlsxwriter from taking `{=...}` for a formula.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            for at, cells in enumerate(frame.head(_ROWS_MEASURED)):
                longest = max(map(len, cells.drop_nulls()), default=0) if cells.dtype == pl.String else 10
                sheet.set_column(at, at, min(max(longest, len(cells.name) + 2) + 2, _WIDEST))
            sheet.write_row(0, 0, frame.columns, bold)
            for number, row in enumerate(frame.fill_nan(None).iter_rows(), 1):
                sheet.write_row(number, 0, row)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, frame.height, frame.width - 1)
    return content.getvalue()
