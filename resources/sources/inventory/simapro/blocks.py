"""The text of a SimaPro CSV file, divided into blocks and their sections."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

from tradewind.errors import InputError

from ....files.tabular import lines_of, read_text

PRODUCTS, TREATMENT, AVOIDED, WASTE = "Products", "Waste treatment", "Avoided products", "Waste to treatment"
INPUTS = ("Materials/fuels", "Electricity/heat", AVOIDED, WASTE)
MEDIA = {
    "Resources": "natural resource",
    "Emissions to air": "air",
    "Emissions to water": "water",
    "Emissions to soil": "soil",
    "Final waste flows": "inventory indicator::waste",
    "Non material emissions": "non material",
    "Social issues": "social",
    "Economic issues": "economic",
}
GIVEN, CALCULATED = "Input parameters", "Calculated parameters"
SCENARIO = ("Waste scenario", "Separated waste", "Remaining waste")
_LISTS = {PRODUCTS, TREATMENT, *INPUTS, *MEDIA, GIVEN, CALCULATED, *SCENARIO}
_SEPARATORS = {"semicolon": ";", "comma": ",", "tab": "\t"}
_SETTING = re.compile(r"\{([^:{}]+?)(?:: ?([^{}]*))?\}")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass
class Block:
    """What stands between a title and `End`. Only a process has fields and sections."""

    title: str
    line: int
    rows: list[Row] = field(default_factory=list)
    fields: dict[str, str] = field(default_factory=dict)
    sections: dict[str, list[Row]] = field(default_factory=dict)
    fault: str | None = None


def read_blocks(path: Path) -> tuple[Iterator[Block], bool]:
    """The blocks, and whether the file's decimal mark is the comma."""
    text = read_text(path, encoding="cp1252")
    settings = {key.lower(): value.strip() for key, value in _SETTING.findall(text[:4000])}
    if "methods" in settings:
        raise InputError(path, "holds SimaPro's methods, not processes. Export the processes")
    if "product stages" in settings:
        raise InputError(path, "holds SimaPro's product stages, which are not read. Export the processes")
    # A spreadsheet pads the line of the version, with whatever separator it saved the file in.
    padded = re.search(r'(?i)\{simapro[^}]*\}"? *([;,\t])', text[:4000])
    separator = padded[1] if padded else _SEPARATORS.get(settings.get("csv separator", "semicolon").lower())
    if separator is None:
        raise InputError(
            path, f"names the separator {settings['csv separator']!r}; use Semicolon, Comma or Tab"
        )
    blocks = _blocks(_rows(text, separator, path), path)
    divided = (_divided(block) if block.title == "Process" else block for block in blocks)
    return divided, settings.get("decimal separator") == ","


def _rows(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(lines_of(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            path, f"has a quotation mark that is not closed ({error})", f"line {line}"
        ) from error


def _blocks(rows: Iterator[Row], path: Path) -> Iterator[Block]:
    block, above = None, 0
    for row in dropwhile(lambda row: not row.cells[0].startswith("{"), rows):
        # Right below the name of a field, the word is that field's value. Fields precede all sections.
        if block and row.cells == ["Process"] and not (row.line == above + 1 and _is_in_fields(block)):
            block.fault = f"line {block.line}: it has no End"
            yield block
            block = None
        if block is None:
            block = None if row.cells[0].startswith("{") else Block(row.cells[0], row.line)
        elif row.cells == ["End"]:
            yield block
            block = None
        else:
            block.rows.append(row)
        above = row.line
    if block:
        raise InputError(path, f"{block.title!r} has no End; the file may be cut short", f"line {block.line}")


def _is_in_fields(block: Block) -> bool:
    return block.title == "Process" and not any(row.cells[0] in _LISTS for row in block.rows)


def _divided(block: Block) -> Block:
    """Fields come first, each a name with its value on the next line. The sections follow."""
    section, above = None, None
    for row in block.rows:
        if len(row.cells) == 1 and row.cells[0] in _LISTS:
            section = block.sections.setdefault(row.cells[0], [])
        elif section is not None and len(row.cells) == 1:
            block.fault = block.fault or f"line {row.line}: {row.cells[0]!r} is no section of a process"
            section = []
        elif section is not None:
            section.append(row)
        elif above and above.line == row.line - 1:
            block.fields[above.cells[0]], above = row.cells[0], None
        else:
            above = row
    return block
