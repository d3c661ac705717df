"""Measuring a workbook before it is loaded.

Each sheet is loaded as a dense rectangle, with a copy of the text in every cell. So one stray far-off cell,
or one long text that is used often, makes a small file enormous.
"""

import struct
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any
from xml.parsers import expat
from zipfile import ZipFile

from ... import limits
from ..layout import Area, Extent
from ..text import read_bytes
from .ods import CONTENT

_XLSB_ROW, _XLSB_VALUES, _XLSB_SHARED_CELL, _XLSB_TEXT = 0, range(2, 12), 7, 19


def check_extents(path: Path) -> None:
    """Raises `ValueError` if the workbook is damaged."""
    status = path.stat()
    limits.check_document(path, status.st_size)
    extents = _extents(path, status.st_size, status.st_mtime_ns)
    for extent in extents:
        if extent.rows:
            place = f"sheet {extent.sheet}, cell {Area.cell(extent.rows, extent.columns)}"
            limits.check_table(path, extent.rows, extent.columns, place)
    limits.check_count(path, sum(e.rows * e.columns for e in extents), "cells in all its sheets")
    limits.check_document(path, sum(extent.characters for extent in extents))


@lru_cache(maxsize=8)
def _extents(path: Path, *_state: int) -> list[Extent]:
    if not read_bytes(path, 2).startswith(b"PK"):
        from .xls import xls_extents  # rarely needed

        return list(xls_extents(read_bytes(path)))
    with limits.open_zip(path) as archive:
        limits.check_document(path, sum(member.file_size for member in archive.infolist()))
        try:
            return list(_zipped_extents(archive))
        except (expat.ExpatError, struct.error, LookupError) as error:
            raise ValueError(error) from error


def _zipped_extents(archive: ZipFile) -> Iterator[Extent]:
    parts = {name: PurePosixPath(name.casefold()) for name in archive.namelist()}
    if CONTENT in parts:
        yield from _OdsContent(archive, CONTENT).extents
    lengths: list[int] = []
    for name, part in parts.items():
        if part.name == "sharedstrings.xml":
            lengths = _SharedTexts(archive, name).lengths
        elif part.name == "sharedstrings.bin":
            lengths = [
                len(data) // 2 for kind, data in _xlsb_records(archive.read(name)) if kind == _XLSB_TEXT
            ]
    for name, part in parts.items():
        if part.parent.name.endswith("sheets") and part.suffix == ".xml":
            yield _XlsxSheet(archive, name, lengths).extent
        elif part.parent.name.endswith("sheets") and part.suffix == ".bin" and "index" not in part.stem:
            yield _xlsb_extent(archive.read(name), Extent(_label(name)), lengths)


def _label(part: str) -> str:
    """Sheets are stored as `sheet1`, `sheet2`..., in the order in which they were saved."""
    return PurePosixPath(part).stem.removeprefix("sheet")


class _Scan:
    """One pass over an XML part, which keeps nothing of it."""

    def __init__(self, archive: ZipFile, name: str) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text, parser.StartElementHandler = True, self.start
        parser.CharacterDataHandler, parser.EntityDeclHandler = self.text, self._refuse
        with archive.open(name) as stream:
            while chunk := stream.read(1 << 22):
                parser.Parse(chunk)

    def start(self, tag: str, attributes: dict[str, str]) -> None: ...

    def text(self, text: str) -> None: ...

    def _refuse(self, *_: Any) -> None:
        raise ValueError("no workbook declares XML entities")


class _SharedTexts(_Scan):
    def __init__(self, archive: ZipFile, name: str) -> None:
        self.lengths: list[int] = []
        super().__init__(archive, name)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if _local(tag) == "si":
            self.lengths.append(0)

    def text(self, text: str) -> None:
        if self.lengths:
            self.lengths[-1] += len(text)


class _XlsxSheet(_Scan):
    def __init__(self, archive: ZipFile, name: str, lengths: list[int]) -> None:
        self.extent, self._lengths = Extent(_label(name)), lengths
        self._row, self._column, self._is_shared = 0, 0, False
        super().__init__(archive, name)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if (tag := _local(tag)) == "c":
            self._is_shared = attributes.get("t") == "s"
            if name := attributes.get("r"):
                letters = name.rstrip("0123456789")
                self._row, self._column = int(name[len(letters) :]), _column(letters)
            else:
                self._column += 1
        elif tag in ("v", "is", "f"):
            self.extent.include(self._row, self._column)
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0

    def text(self, text: str) -> None:
        if self._is_shared and text.isdecimal():
            self.extent.characters += self._lengths[int(text)]
            self._is_shared = False


class _OdsContent(_Scan):
    def __init__(self, archive: ZipFile, name: str) -> None:
        self.extents: list[Extent] = []
        self._row = self._column = self._height = self._copies = 0
        super().__init__(archive, name)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, given = _local(tag), {_local(key): value for key, value in attributes.items()}
        if tag == "table":
            self.extents.append(Extent(given.get("name", "")))
            self._row = self._copies = 0
        elif tag == "table-row":
            self._height, self._column = int(given.get("number-rows-repeated", 1)), 0
            self._row += self._height
        elif tag in ("table-cell", "covered-table-cell"):
            width = int(given.get("number-columns-repeated", 1))
            self._column, self._copies = self._column + width, 0
            if any(key.endswith(("value", "value-type", "formula")) for key in given):
                self._copies = width * self._height
                self.extents[-1].include(self._row, self._column)
                self._add(len(given.get("string-value", "")) + len(given.get("formula", "")))
        elif tag == "s":  # so many spaces
            self._add(int(given.get("c", 1)))

    def text(self, text: str) -> None:
        self._add(len(text))

    def _add(self, characters: int) -> None:
        if self._copies:
            self.extents[-1].characters += characters * self._copies


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


@lru_cache(maxsize=4096)
def _column(letters: str) -> int:
    return Area.parse(f"{letters}1").left


def _xlsb_extent(content: bytes, extent: Extent, lengths: list[int]) -> Extent:
    row = 0
    for kind, data in _xlsb_records(content):
        if kind == _XLSB_ROW:
            [row] = struct.unpack_from("<I", data)
        elif kind in _XLSB_VALUES:
            extent.include(row + 1, struct.unpack_from("<I", data)[0] + 1)
            if kind == _XLSB_SHARED_CELL:
                extent.characters += lengths[struct.unpack_from("<I", data, 8)[0]]
    return extent


def _xlsb_records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Each starts with its kind and its size, seven bits to a byte."""
    at = 0
    while at < len(content):
        numbers = []
        for _ in range(2):
            number = shift = 0
            while shift < 28:
                byte, at = content[at], at + 1
                number, shift = number | (byte & 0x7F) << shift, shift + 7
                if byte < 0x80:
                    break
            numbers.append(number)
        kind, size = numbers
        yield kind, content[at : at + size]
        at += size
