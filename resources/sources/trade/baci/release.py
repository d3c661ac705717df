"""A BACI release on disk: a folder, a zip, or a folder that holds the zip."""

import gzip
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Self

from tradewind.errors import InputError
from tradewind.hs import revision_in

from ....files.hidden import is_hidden
from ....files.limits import open_zip

_YEAR_FILE = re.compile(r"BACI_HS\d\d_Y(\d{4})\w*\.csv(\.gz)?$", re.IGNORECASE)
_COUNTRY_FILE = re.compile(r"country_codes\w*\.csv(\.gz)?$", re.IGNORECASE)
_DEFAULT_YEARS = 5


@dataclass(frozen=True)
class Part:
    """A file, or a member of the zip `file`."""

    file: Path
    member: str | None = None
    checksum: str | None = None

    @property
    def name(self) -> str:
        return PurePosixPath(self.member).name if self.member else self.file.name

    def __str__(self) -> str:
        return f"{self.file}, {self.member}" if self.member else str(self.file)

    @contextmanager
    def open(self) -> Iterator[IO[bytes] | gzip.GzipFile]:
        with self._raw() as raw:
            try:
                yield gzip.GzipFile(fileobj=raw) if self.name.lower().endswith(".gz") else raw
            except (gzip.BadGzipFile, EOFError, zlib.error) as error:
                raise InputError(
                    str(self), f"is damaged or truncated ({error}); download it again"
                ) from error

    @contextmanager
    def _raw(self) -> Iterator[IO[bytes]]:
        if self.member is None:
            with self.file.open("rb") as stream:
                yield stream
        else:
            with open_zip(self.file) as archive, archive.open(self.member) as stream:
                yield stream


@dataclass(frozen=True)
class Release:
    path: Path
    years: dict[int, Part]
    countries: Part | None

    @classmethod
    def at(cls, path: Path) -> Self:
        parts = [part for part in _parts(path) if not is_hidden(part.name)]
        years: dict[int, Part] = {}
        for part in parts:
            if (found := _YEAR_FILE.search(part.name)) and years.setdefault(int(found[1]), part) != part:
                twin = years[int(found[1])].name
                raise InputError(
                    path, f"holds {found[1]} twice, as {twin} and {part.name}; keep one release here"
                )
        if not years:
            raise InputError(path, "holds no file named like BACI_HS92_Y2022_V202601.csv")
        if len(revisions := sorted({str(revision_in(part.name)) for part in years.values()})) > 1:
            raise InputError(path, f"holds years of {' and '.join(revisions)}; keep one release here")
        tables = sorted(
            (part for part in parts if _COUNTRY_FILE.search(part.name)), key=lambda part: part.name
        )
        version = years[max(years)].name.split("_")[-1].split(".")[0]
        matching = [table for table in tables if version in table.name]
        return cls(path, years, (matching or tables or [None])[-1])

    @property
    def revision(self) -> str:
        return str(revision_in(self.years[max(self.years)].name))

    def chosen_years(self, asked: Sequence[int] | None) -> list[int]:
        if missing := sorted(set(asked or ()) - set(self.years)):
            present = ", ".join(map(str, sorted(self.years)))
            raise InputError(
                self.path, f"has no file for {', '.join(map(str, missing))} of trade.years; it has {present}"
            )
        return last_years(list(self.years), asked)


def last_years(present: Sequence[int], asked: Sequence[int] | None) -> list[int]:
    """Those of the years asked for that are present; otherwise the last five."""
    return sorted(set(present) & set(asked or ())) or sorted(set(present))[-_DEFAULT_YEARS:]


def _parts(path: Path) -> list[Part]:
    if not path.is_dir():
        return (
            _members(path)
            if path.suffix.lower() == ".zip"
            else [Part(path), *map(Part, path.parent.glob("country_codes*"))]
        )
    for pattern in ("*", "*/*"):
        files = sorted(path.glob(pattern))
        if any(_YEAR_FILE.search(file.name) for file in files):
            return [Part(file) for file in files]
    return [member for archive in sorted(path.glob("BACI*.zip")) for member in _members(archive)]


def _members(path: Path) -> list[Part]:
    # The zip's own checksums tell which year changed without unpacking any.
    with open_zip(path) as archive:
        return [
            Part(path, info.filename, f"crc32 {info.CRC:08x}, {info.file_size} bytes")
            for info in archive.infolist()
        ]
