"""Checksums of source files, remembered by size and time so that a large file is read only once."""

import hashlib
import json
import time
from contextlib import suppress
from pathlib import Path

from tradewind.errors import InputError

from ..files.atomic import replacing
from ..files.hidden import is_hidden
from ..files.paths import check_unicode
from .manifest import digest

# Some file systems count time in steps this coarse, so a younger file may change again unnoticed.
_SETTLED_AFTER_NS = 2_000_000_000


class Checksums:
    def __init__(self, root: Path) -> None:
        self._file = root / "checksums.json"
        self._known: dict[str, list] = {}
        with suppress(OSError, ValueError):
            self._known = json.loads(self._file.read_bytes())
        self._saved = dict(self._known)

    def of(self, path: Path) -> str:
        """Of a file's content, or of the names and content of all that a folder holds."""
        check_unicode(path)
        try:
            if not path.is_dir():
                return self._of_file(path)
            files = {file.relative_to(path).as_posix(): file for file in path.rglob("*") if file.is_file()}
            return digest({name: self._of_file(file) for name, file in files.items() if not is_hidden(name)})
        except OSError as error:
            raise InputError(path, f"cannot be read ({error.strerror})") from error

    def save(self) -> None:
        if self._known != self._saved:
            with suppress(OSError), replacing(self._file) as draft:  # losing this only costs time
                draft.write_text(json.dumps(self._known), encoding="utf-8")

    def _of_file(self, file: Path) -> str:
        status = file.stat()
        state = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
        if (known := self._known.get(str(file))) and known[:-1] == state:
            return known[-1]
        with file.open("rb") as content:
            checksum = hashlib.file_digest(content, "sha256").hexdigest()
        changed_at = max(status.st_mtime_ns, status.st_ctime_ns)  # on Windows, the second is the file's birth
        if time.time_ns() - changed_at > _SETTLED_AFTER_NS:
            self._known[str(file)] = [*state, checksum]
        return checksum
