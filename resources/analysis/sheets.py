"""Results as a workbook, in which every sheet says what it rests on."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import polars as pl

from ..files.atomic import replacing
from ..files.workbooks import workbook_of
from ..store import Snapshot
from .provenance import source_line, sources_of


def sourced_workbook(
    snapshot: Snapshot,
    scenario: str | None,
    sheets: Mapping[str, pl.DataFrame],
    notes: Iterable[str] = (),
    warnings: Iterable[str] = (),
) -> bytes:
    """Empty sheets are left out. A last one lists the settings, notes, warnings and source files."""
    sources, line = sources_of(snapshot, scenario), pl.lit(source_line(snapshot, scenario))
    facts = [
        *sources.facts.items(),
        *(("Note", note) for note in (sources.note, *notes) if note),
        *(("Warning", sentence) for sentence in warnings),
        *(("File", f"{file} ({checksum})") for _, file, checksum in sources.files.iter_rows()),
    ]
    filled = {name: rows.with_columns(sources=line) for name, rows in sheets.items() if rows.height}
    return workbook_of(filled | {"sources": pl.DataFrame(facts, ["item", "value"], orient="row")})


def is_workbook(file: Path) -> bool:
    return file.suffix.lower() == ".xlsx"


def write_workbook(file: Path, content: bytes) -> None:
    with replacing(file) as draft:
        draft.write_bytes(content)
