"""The file that a report goes to."""

from pathlib import Path

from tradewind.errors import InputError

from .atomic import replacing
from .paths import check_new_name


def check_target(file: Path, *suffixes: str) -> None:
    """Apart from writing, so that it can come before minutes of Monte Carlo."""
    if file.suffix.lower() not in suffixes:
        raise InputError(file, f"should end in {' or '.join(suffixes)}")
    check_new_name(file)
    if not file.parent.is_dir():
        raise InputError(file, "its folder does not exist")
    if file.is_dir():
        raise InputError(file, "is a folder")


def write_text(file: Path, text: str) -> None:
    with replacing(file) as draft:
        draft.write_text(text, encoding="utf-8")
