"""A folder in which each table is one thing, such as a scenario or a diet."""

from pathlib import Path

from tradewind.errors import InputError

from ..hidden import visible_in

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet")


def tables_in(folder: Path) -> dict[str, Path]:
    """By name. Hidden files, and the lock files of open workbooks, do not count."""
    files: dict[str, Path] = {}
    for file in visible_in(folder):
        is_table = file.suffix.lower() in _SUFFIXES and file.stem.lower() != "readme"
        if is_table and files.setdefault(file.stem, file) != file:
            raise InputError(file, f"has the same name as {files[file.stem].name}; rename one")
    return files
