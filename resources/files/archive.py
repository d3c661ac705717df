"""A folder, a zip, a 7z or a single file, seen alike as named members."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from lzma import LZMAError
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from tradewind.errors import InputError

from .hidden import is_hidden
from .limits import check_archive, check_document, check_markup, open_zip

if TYPE_CHECKING:
    from py7zr import SevenZipFile


@dataclass(frozen=True)
class Members:
    """Files that are ready to be read, also by another process."""

    source: Path
    """What the user named."""
    place: Path
    """The folder, zip or file that holds them now."""
    names: list[str]

    def contents(self) -> Iterator[tuple[str, bytes]]:
        for name, content in self._contents():
            check_markup(self.label(name), content)
            yield name, content

    def _contents(self) -> Iterator[tuple[str, bytes]]:
        if self.place.is_dir():
            yield from ((name, _read_file(self.place / name)) for name in self.names)
        elif _is_archive(self.place, ".zip", b"PK"):
            with open_zip(self.place) as archive:
                for name in self.names:
                    check_document(self.label(name), archive.getinfo(name).file_size)
                    yield name, archive.read(name)
        else:
            yield from ((name, _read_file(self.place)) for name in self.names)

    def label(self, name: str) -> str:
        """How to point a user to a member."""
        return str(self.source) if name == self.source.name else f"{self.source}/{name}"


def member_names(path: Path) -> list[str]:
    """Sorted, with `/` between folders."""
    if path.is_dir():
        return _visible(_walk(path))
    if _is_archive(path, ".zip", b"PK"):
        with open_zip(path) as archive:
            return _visible(archive.namelist())
    if _is_archive(path, ".7z", b"7z"):
        with _open_7z(path) as archive:
            return _visible(archive.getnames())
    return [path.name]


@contextmanager
def open_members(path: Path, wanted: re.Pattern[str]) -> Iterator[Members]:
    names = list(filter(wanted.search, member_names(path)))
    if path.is_dir() or not _is_archive(path, ".7z", b"7z"):
        yield Members(path, path, names)
        return
    # A 7z is one compressed stream, so its members cannot be read side by side.
    with TemporaryDirectory(prefix="tradewind-") as folder:
        with _open_7z(path) as archive:
            archive.extractall(folder)
        yield Members(path, Path(folder), names)


def _visible(names: Iterable[str]) -> list[str]:
    return sorted(name for name in names if not is_hidden(name))


def _walk(folder: Path) -> Iterator[str]:
    for parent, folders, files in os.walk(folder, followlinks=True):
        if Path(parent).is_symlink() and any(map(Path(parent).samefile, Path(parent).parents)):
            folders.clear()  # a link back up would be followed without end
            continue
        inner = Path(parent).relative_to(folder)
        prefix = f"{inner.as_posix()}/" if inner.parts else ""
        yield from (prefix + name for name in files)


def _is_archive(path: Path, suffix: str, signature: bytes) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == suffix or file.read(len(signature)) == signature
    except OSError as error:
        raise InputError(path, f"cannot be read ({error.strerror})") from error


def _read_file(path: Path) -> bytes:
    try:
        check_document(path, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(path, f"cannot be read ({error.strerror})") from error


@contextmanager
def _open_7z(path: Path) -> Iterator["SevenZipFile"]:
    import py7zr  # slow to import, and rarely needed
    from py7zr.exceptions import ArchiveError

    try:
        with py7zr.SevenZipFile(path) as archive:
            if archive.needs_password():
                raise py7zr.PasswordRequired
            listed = archive.list()
            check_archive(path, len(listed), sum(member.uncompressed for member in listed))
            if any(member.is_symlink for member in listed):
                raise InputError(path, "holds symbolic links; unpack it first")
            yield archive
    except py7zr.PasswordRequired:
        raise InputError(path, "is protected by a password; unpack it first") from None
    except (ArchiveError, LZMAError, EOFError) as error:
        cause = f"is a damaged or truncated archive ({error}); download or copy it again"
        raise InputError(path, cause) from error
    except OSError as error:
        raise InputError(path, f"cannot be unpacked into the temporary folder ({error.strerror})") from error
