"""The downloads that a study names, found before any of its data is there."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tradewind.errors import InputError, TradewindError

from ...study.toml_file import read_toml, texts_in
from .sources import SOURCES, Source


class Need(NamedTuple):
    source: Source
    root: Path
    edition: str | None


def needs_of(study: Path) -> list[Need]:
    """Every path in the study or its profile that ends as one of `fetch`'s own."""
    file = study / "study.toml" if study.is_dir() else study
    if not file.is_file():
        raise TradewindError(
            f"There is no {file}. Name a source ({', '.join(SOURCES)}), or give a study with --study."
        )
    needs = list(dict.fromkeys(need for path in _paths(file) for need in _needs(path)))
    if not needs:
        raise InputError(file, f"names no file that `fetch` downloads. Name a source ({', '.join(SOURCES)})")
    return needs


def _paths(file: Path) -> list[Path]:
    document = read_toml(file)
    paths = [file.parent / os.path.expanduser(text) for text in texts_in(document)]  # noqa: PTH111 (never raises)
    inventory = document.get("inventory")
    profile = file.parent / str(inventory.get("profile")) if isinstance(inventory, dict) else file.parent
    return paths + (_paths(profile) if profile.is_file() and profile != file else [])


def _needs(path: Path) -> Iterator[Need]:
    for source in SOURCES.values():
        edition = f"({source.editions.pattern})" if source.editions else ""
        for file in source.files:
            ending = edition.join(map(re.escape, f"{source.folder}/{file.name}".split("{edition}")))
            if found := re.fullmatch(f"(.*/)?{ending}", path.as_posix()):
                yield Need(source, Path(found[1] or ""), found[2] if edition else None)
