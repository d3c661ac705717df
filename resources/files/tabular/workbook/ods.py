"""The layout of a sheet in OpenDocument."""

from zipfile import ZipFile

from lxml import etree  # pyright: ignore[reportAttributeAccessIssue]

from ..layout import Area, Layout

CONTENT = "content.xml"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_RESULTS = [f"{_OFFICE}{kind}value" for kind in ("", "string-", "boolean-", "date-", "time-")]


def ods_layout(archive: ZipFile, sheet: str) -> Layout:
    layout, top = Layout(), 1
    with archive.open(CONTENT) as content:
        for _, row in etree.iterparse(content, tag=f"{_TABLE}table-row", resolve_entities=False):
            if next(row.iterancestors(f"{_TABLE}table")).get(f"{_TABLE}name") == sheet:
                height, left = _count(row, "rows-repeated"), 1
                for cell in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
                    width = _count(cell, "columns-repeated")
                    _note(layout, cell, Area(top, left, top + height - 1, left + width - 1))
                    left += width
                top += height
            row.clear()
    return layout


def _note(layout: Layout, cell: etree._Element, area: Area) -> None:
    """`area` is what the cell fills by being repeated."""
    if (span := _span(cell, area, "")) != area:
        layout.merged.append(span)
    kind = cell.get(f"{_OFFICE}value-type")
    if kind == "percentage":
        layout.percent.append(area)
    if cell.get(f"{_LIBREOFFICE}value-type") == "error":
        layout.failed.append(area)
    elif cell.get(f"{_TABLE}formula") and not any(cell.get(result) is not None for result in _RESULTS):
        # LibreOffice stores the result "" as an empty paragraph without a type.
        paragraph = cell.find("{*}p")
        is_text = paragraph is not None and (kind == "string" or not (kind or "".join(paragraph.itertext())))
        if not is_text:
            layout.uncalculated.append(_span(cell, area, "matrix-"))


def _span(cell: etree._Element, area: Area, prefix: str) -> Area:
    return area._replace(
        bottom=area.bottom + _count(cell, f"{prefix}rows-spanned") - 1,
        right=area.right + _count(cell, f"{prefix}columns-spanned") - 1,
    )


def _count(element: etree._Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
