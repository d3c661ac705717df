"""The layout of a sheet in Office Open XML."""

import posixpath
import re
from io import BytesIO
from zipfile import ZipFile

from lxml import etree  # pyright: ignore[reportAttributeAccessIssue]

from ..layout import Area, Layout, shows_percent

WORKBOOK = "xl/workbook.xml"
_BUILT_IN_PERCENT = {"9", "10"}
_FORMULA_OR_MERGE = re.compile(rb"<(?:\w+:)?(?:f|mergeCell)[\s/>]")


def xlsx_layout(archive: ZipFile, sheet: str) -> Layout:
    book = _parse(archive, WORKBOOK)
    content, percent_styles = archive.read(_part(archive, book, sheet)), _percent_styles(archive)
    layout = Layout()
    if not percent_styles and not _FORMULA_OR_MERGE.search(content):
        return layout
    # Programs that cannot calculate ask the next one to, and store 0 or nothing meanwhile.
    awaits_calculation = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iter("{*}calcPr"))
    row = 0
    tags = ("{*}row", "{*}mergeCell")
    for _, element in etree.iterparse(BytesIO(content), tag=tags, resolve_entities=False):
        if element.tag.endswith("mergeCell"):
            layout.merged.append(Area.parse(element.get("ref", "")))
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element.iterchildren("{*}c"):
            column = Area.parse(name).left if (name := cell.get("r")) else column + 1
            if cell.get("s", "0") in percent_styles and cell.get("t", "n") == "n":
                layout.percent.append(Area.cell(row, column))
            formula = cell.find("{*}f")
            if formula is not None and not _has_result(cell, awaits_calculation):
                # Each cell of a shared formula speaks for itself; an array's first speaks for all.
                filled = formula.get("ref") if formula.get("t") in ("array", "dataTable") else None
                layout.uncalculated.append(Area.parse(filled) if filled else Area.cell(row, column))
        element.clear()
    return layout


def _has_result(cell: etree._Element, awaits_calculation: bool) -> bool:
    stored = cell.findtext("{*}v")
    if stored is None:
        return cell.find("{*}is") is not None
    if awaits_calculation:
        return stored not in ("", "0", "0.0")
    return stored != "" or cell.get("t") == "str"


def _part(archive: ZipFile, book: etree._Element, sheet: str) -> str:
    entry = {entry.get("name"): entry for entry in book.iterfind("{*}sheets/{*}sheet")}[sheet]
    [link] = (value for key, value in entry.items() if key.endswith("}id"))
    targets = {r.get("Id"): r.get("Target") for r in _parse(archive, "xl/_rels/workbook.xml.rels")}
    name = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
    return {part.casefold(): part for part in archive.namelist()}[name.casefold()]


def _percent_styles(archive: ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = _parse(archive, "xl/styles.xml")
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    formats = _BUILT_IN_PERCENT | {f.get("numFmtId") for f in own if shows_percent(f.get("formatCode", ""))}
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, style in used if style.get("numFmtId") in formats}


def _parse(archive: ZipFile, name: str) -> etree._Element:
    return etree.fromstring(archive.read(name), etree.XMLParser(resolve_entities=False))
