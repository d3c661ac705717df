"""One sheet, saved in each workbook format. A text that starts with = is a formula without a result."""

import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlsxwriter
import xlwt
from openpyxl.utils import range_boundaries


class Percent(float):
    """A number formatted as a percentage."""


def _cells(rows):
    return [(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value is not None]


def _corners(merged):
    """Top, left, bottom and right, from 0."""
    return [(t - 1, le - 1, b - 1, r - 1) for le, t, r, b in map(range_boundaries, merged)]


def with_openpyxl(folder, rows, merged=()):
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title = "data"
    for r, c, value in _cells(rows):
        cell = sheet.cell(r + 1, c + 1, value)
        if isinstance(value, Percent):
            cell.number_format = "0.0%"
    for area in merged:
        sheet.merge_cells(area)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def with_xlsxwriter(folder, rows, merged=()):
    with xlsxwriter.Workbook(folder / "a.xlsx") as book:
        book.add_worksheet("empty")
        sheet, percent = book.add_worksheet("data"), book.add_format({"num_format": 9})
        for area in merged:
            sheet.merge_range(area, "")
        for r, c, value in _cells(rows):
            sheet.write(r, c, value, percent if isinstance(value, Percent) else None)
    return folder / "a.xlsx"


def as_xls(folder, rows, merged=()):
    book = xlwt.Workbook()
    book.add_sheet("empty")
    sheet = book.add_sheet("data", cell_overwrite_ok=True)
    for top, left, bottom, right in _corners(merged):
        sheet.merge(top, bottom, left, right)
    for r, c, value in _cells(rows):
        style = xlwt.easyxf(num_format_str="0%" if isinstance(value, Percent) else "General")
        sheet.write(r, c, xlwt.Formula(value[1:]) if str(value).startswith("=") else value, style)
    book.save(folder / "a.xls")
    return folder / "a.xls"


def as_ods(folder, rows, merged=()):
    spans = {
        (t, le): f' table:number-rows-spanned="{b - t + 1}" table:number-columns-spanned="{r - le + 1}"'
        for t, le, b, r in _corners(merged)
    }

    def cell(value, span):
        if value is None:
            return f"<table:table-cell{span}/>"
        if not isinstance(value, str):
            kind = "percentage" if isinstance(value, Percent) else "float"
            return f'<table:table-cell{span} office:value-type="{kind}" office:value="{value}"/>'
        if value.startswith("="):
            return f'<table:table-cell{span} table:formula="of:{value}"/>'
        text = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell{span} office:value-type="string">{text}</table:table-cell>'

    lines = ("".join(cell(v, spans.get((r, c), "")) for c, v in enumerate(row)) for r, row in enumerate(rows))
    table = "".join(f"<table:table-row>{line or cell(None, '')}</table:table-row>" for line in lines)
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(folder / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {names}><office:body><office:spreadsheet>"
            f'<table:table table:name="data">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return folder / "a.ods"


WRITERS = [with_openpyxl, with_xlsxwriter, as_xls, as_ods]
