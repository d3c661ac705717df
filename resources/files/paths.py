"""Paths as users type them, on any system."""

import os
import re
from pathlib import Path

from tradewind.errors import InputError

_WINDOWS = os.name == "nt"
_NOT_ON_WINDOWS = re.compile(
    r'[<>:"|?*\x00-\x1f]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.IGNORECASE
)


def expanded(path: Path | str) -> Path:
    """With `~` as the home folder. `Path.expanduser` raises on a name such as `~draft`."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def check_unicode(path: Path) -> None:
    """A name from an old archive may be in a code page, which neither the tables nor their libraries hold."""
    try:
        str(path).encode()
    except UnicodeEncodeError:
        shown = os.fsencode(path).decode(errors="replace")
        raise InputError(shown, "has a name that is not UTF-8 text; rename it") from None


def check_new_name(file: Path) -> None:
    """Windows would write `a:b.html` into a hidden part of the file `a`, and `nul.csv` nowhere."""
    if _WINDOWS and _NOT_ON_WINDOWS.search(file.name):
        raise InputError(
            file, 'is no name that Windows allows; avoid < > : " | ? * and names such as CON or NUL'
        )
