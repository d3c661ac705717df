"""Writing a file so that it is either whole or as it was before."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar
from uuid import uuid4

from .paths import check_new_name

Result = TypeVar("Result")

DRAFT = r"\.(?:{})\.[0-9a-f]{{8}}\.tmp"
"""The pattern of a draft's name, given that of its target."""
_NAME_IN_DRAFT = 60  # so that the longest name that a target may have still leaves room
_PAUSES_SECONDS = (0.01, 0.05, 0.2, 0.5, 1.0) if os.name == "nt" else ()


def patiently(action: Callable[[], Result]) -> Result:
    """Windows refuses to replace a file while a reader or a virus scanner has it open, and the reverse."""
    for pause in _PAUSES_SECONDS:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path to write to; it takes the place of `target` only if the block succeeds."""
    check_new_name(target)
    draft = target.with_name(f".{target.name[:_NAME_IN_DRAFT]}.{uuid4().hex[:8]}.tmp")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        try:
            patiently(lambda: draft.replace(target))
        except PermissionError as error:
            cause = f"{error.strerror}; if another program has it open, close it there"
            raise PermissionError(error.errno, cause, str(target)) from error
    finally:
        draft.unlink(missing_ok=True)
