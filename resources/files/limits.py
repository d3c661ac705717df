"""How much a file may ask of the machine. A table that is just within these limits loads in 4 GB."""

import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from gzip import GzipFile
from os import PathLike
from pathlib import Path
from typing import IO, AnyStr, Protocol, TypeVar

from tradewind.errors import InputError, TradewindError

MB, GB = 10**6, 10**9
MEMORY_VARIABLE, _ASSUMED_GB = "TRADEWIND_MEMORY_GB", 4

MAX_ARCHIVE_BYTES = 64 * GB
"""Unpacked size of an archive. All the years of a BACI release take about 8 GB."""
MAX_ARCHIVE_MEMBERS = 500_000
"""Files in an archive. ecoinvent has about 25,000."""
MAX_COLUMNS = 2_000
"""Of a table. The export of Open Food Facts has about 200."""

# The rest grow with `MEMORY_VARIABLE`.
MAX_DOCUMENT_BYTES = 300 * MB
"""Unpacked size of a table, workbook, JSON or XML document, each of which is held in memory whole."""
MAX_LINE_BYTES = 30 * MB
"""One line of a file that is read line by line."""
MAX_CELLS = 20_000_000
"""In the rectangle that a table's values span. Other things count as the cells that take as much memory."""

_ENTITY = re.compile(rb"<\x00?!\x00?E\x00?N\x00?T\x00?I\x00?T\x00?Y")  # in UTF-8 or UTF-16
_MARKUP = re.compile(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*+([<\[{])")  # after any byte order mark
_READABLE = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_DAMAGED = "is a damaged or truncated archive ({}); download or copy it again"


_Text = TypeVar("_Text", covariant=True)


class _Lines(Protocol[_Text]):
    def readline(self, size: int, /) -> _Text: ...


def check_archive(path: str | PathLike[str], members: int, size: int) -> None:
    """Refuse an archive by its table of contents, before anything is unpacked."""
    if members > MAX_ARCHIVE_MEMBERS:
        raise InputError(path, f"holds {members:,} files; the limit is {MAX_ARCHIVE_MEMBERS:,}")
    if size > MAX_ARCHIVE_BYTES:
        raise InputError(path, f"unpacks to {size / GB:,.1f} GB; the limit is {MAX_ARCHIVE_BYTES / GB:g} GB")


def check_document(path: str | PathLike[str], size: int) -> None:
    if size > (limit := scaled(MAX_DOCUMENT_BYTES)):
        raise _beyond(path, f"holds more than {limit / MB:,g} MB, the limit for one document")


def check_count(path: str | PathLike[str], count: int, things: str, cells_each: int = 1) -> None:
    if count > (limit := scaled(MAX_CELLS) // cells_each):
        raise _beyond(path, f"has {count:,} {things}; the limit is {limit:,}")


def check_table(path: str | PathLike[str], rows: int, columns: int, place: str | None = None) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(path, f"has {columns:,} columns; the limit is {MAX_COLUMNS:,}", place)
    if rows * columns > (limit := scaled(MAX_CELLS)):
        raise _beyond(
            path, f"reaches {rows:,} rows by {columns:,} columns; the limit is {limit:,} cells", place
        )
    check_count(path, rows, "rows", 4)


def check_markup(path: str | PathLike[str], content: bytes) -> None:
    """Parsed, two bytes of JSON or XML can take a hundred. Other content passes."""
    if len(content) <= scaled(MAX_CELLS) // 2 or not (start := _MARKUP.match(content)):
        return
    if start[1] == b"<":
        check_count(path, content.count(b"<") + content.count(b"="), "tags and attributes", 2)
    else:
        check_count(path, sum(map(content.count, b",:[{")), "keys, values and brackets")


def read_whole(path: str | PathLike[str], stream: IO[bytes] | GzipFile) -> bytes:
    """For a stream whose size is not known beforehand."""
    chunks, size = [], 0
    while chunk := stream.read(1 << 22):
        check_document(path, size := size + len(chunk))
        chunks.append(chunk)
    return b"".join(chunks)


def read_line(path: str | PathLike[str], stream: _Lines[AnyStr]) -> AnyStr:
    """Empty at the end of the stream."""
    line = stream.readline((limit := scaled(MAX_LINE_BYTES)) + 1)
    if len(line) > limit:
        raise _beyond(path, f"has a line of more than {limit / MB:,g} MB, the limit for one line")
    return line


def scaled(limit: int) -> int:
    text = os.environ.get(MEMORY_VARIABLE) or str(_ASSUMED_GB)
    if not text.strip().isdecimal() or not int(text):
        raise TradewindError(f"{MEMORY_VARIABLE} is {text!r}; it should be a whole number of GB, such as 16.")
    return limit * int(text) // _ASSUMED_GB


def _beyond(path: str | PathLike[str], cause: str, place: str | None = None) -> InputError:
    advice = f"To raise it, set {MEMORY_VARIABLE} to the memory that you can spare (by default {_ASSUMED_GB})"
    return InputError(path, f"{cause}. {advice}", place)


def check_xml(path: str | PathLike[str], content: bytes) -> None:
    """No inventory format uses entities of its own, so the limit on them is none at all."""
    if _ENTITY.search(content):
        raise InputError(path, "declares XML entities, which are not allowed")


@contextmanager
def open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """A zip within the limits. Damage that shows only while a member is read is named too."""
    try:
        archive = zipfile.ZipFile(path)
    except zipfile.BadZipFile as error:
        raise InputError(path, _DAMAGED.format(error)) from error
    except OSError as error:
        raise InputError(path, f"cannot be read ({error.strerror})") from error
    with archive:
        members = archive.infolist()
        # `zipfile` stops at a member's declared size, so the table of contents cannot understate it.
        check_archive(path, len(members), sum(member.file_size for member in members))
        if any(member.flag_bits & 1 for member in members):
            raise InputError(path, "is protected by a password; unpack it first")
        if any(member.compress_type not in _READABLE for member in members):
            raise InputError(path, "uses a compression method that Python cannot read; unpack it first")
        try:
            yield archive
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise InputError(path, _DAMAGED.format(error)) from error
