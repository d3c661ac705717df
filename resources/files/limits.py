"""How much a file may ask of the machine. Each limit is several times what the largest real file needs."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from tradewind.errors import InputError

GB = 10**9

MAX_ARCHIVE_BYTES = 64 * GB
"""Unpacked size of an archive. All the years of a BACI release take about 8 GB."""
MAX_ARCHIVE_MEMBERS = 500_000
"""Files in an archive. ecoinvent has about 25,000."""
MAX_DOCUMENT_BYTES = 2 * GB
"""Unpacked size of a table, workbook, JSON or XML document, each of which is held in memory whole."""
MAX_SHEET_CELLS = 50_000_000
"""Cells in the rectangle that a sheet's values span."""

_ENTITY = re.compile(rb"<\x00?!\x00?E\x00?N\x00?T\x00?I\x00?T\x00?Y")  # in UTF-8 or UTF-16
_READABLE = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_DAMAGED = "is a damaged or truncated archive ({}); download or copy it again"


def check_archive(path: str | PathLike[str], members: int, size: int, limit: int = MAX_ARCHIVE_BYTES) -> None:
    """Refuse an archive by its table of contents, before anything is unpacked."""
    if members > MAX_ARCHIVE_MEMBERS:
        raise InputError(path, f"holds {members:,} files; the limit is {MAX_ARCHIVE_MEMBERS:,}")
    if size > limit:
        raise InputError(path, f"unpacks to {size / GB:,.1f} GB; the limit is {limit / GB:g} GB")


def check_document(path: str | PathLike[str], size: int) -> None:
    if size > MAX_DOCUMENT_BYTES:
        raise InputError(path, f"is larger than {MAX_DOCUMENT_BYTES / GB:g} GB, the limit for one document")


def check_xml(path: str | PathLike[str], content: bytes) -> None:
    """No inventory format uses entities of its own, so the limit on them is none at all."""
    if _ENTITY.search(content):
        raise InputError(path, "declares XML entities, which are not allowed")


@contextmanager
def open_zip(path: Path, limit: int = MAX_ARCHIVE_BYTES) -> Iterator[zipfile.ZipFile]:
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
        check_archive(path, len(members), sum(member.file_size for member in members), limit)
        if any(member.flag_bits & 1 for member in members):
            raise InputError(path, "is protected by a password; unpack it first")
        if any(member.compress_type not in _READABLE for member in members):
            raise InputError(path, "uses a compression method that Python cannot read; unpack it first")
        try:
            yield archive
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise InputError(path, _DAMAGED.format(error)) from error
