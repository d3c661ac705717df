"""A model as cells of text, to be edited and saved again."""

import zipfile
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError

from ...files.csv_text import to_csv
from ...files.limits import open_zip
from ...files.tabular import Field, read_table
from ...files.tabular.text import read_bytes
from ...sources.models import read_model

COLUMNS = ("model", "item", "amount", "unit", "location", "origin", "stage", "compartment", "comment")
MOST_LINES = 10_000
_MOST_UNPACKED = 20_000_000
_COMMENT = [
    Field("item", blank=True, aliases=("hs code", "hs")),
    Field("comment", required=False, blank=True, aliases=("note",)),
]


def cells_of(filename: str, content: bytes) -> tuple[str, list[dict[str, str]], list[str]]:
    """The name, lines and remarks of a model file that was sent. Messages call it by its own name."""
    sent = PureWindowsPath(filename)
    with TemporaryDirectory(prefix="tradewind-") as folder:
        file = Path(folder) / ("model.json" if sent.suffix.lower() == ".json" else "model")
        file.write_bytes(content)
        try:
            rows, counted = _read(file)
        except InputError as error:
            raise InputError(sent.name, error.cause, error.place) from None
    remarks = [
        f"{topic.capitalize()}: {subject.replace(file.name, sent.name, 1)}. {reason}"
        for topic, subject, reason in counted
    ]
    return sent.stem, rows.to_dicts(), remarks


def model_csv(lines: list[dict[str, str]]) -> str:
    """Without the optional columns that no line uses."""
    used = [name for name in COLUMNS if name in ("item", "amount") or any(line.get(name) for line in lines)]
    cells = {name: [line.get(name) or None for line in lines] for name in used}
    return to_csv(
        pl.DataFrame(cells, dict.fromkeys(used, pl.String)).filter(pl.any_horizontal(pl.all().is_not_null()))
    )


def _unpacked_size(file: Path) -> int:
    """Gzip is read only as far as the limit."""
    if not zipfile.is_zipfile(file):
        return len(read_bytes(file, _MOST_UNPACKED + 1))
    with open_zip(file) as archive:
        return sum(member.file_size for member in archive.infolist())


def _read(file: Path) -> tuple[pl.DataFrame, list[tuple]]:
    if _unpacked_size(file) > _MOST_UNPACKED:
        raise InputError(file, f"unpacks to over {_MOST_UNPACKED // 10**6} MB")
    coverage = Coverage()
    rows, _, faults = read_model(file, None, coverage)
    faults.raise_any()
    if rows.height > MOST_LINES:
        cause = f"has {rows.height:,} lines, and the editor takes {MOST_LINES:,}; use `tradewind model`"
        raise InputError(file, cause)
    amount = pl.coalesce("formula", pl.col("amount").cast(pl.String).str.strip_suffix(".0"))
    comments = read_table(file, _COMMENT, coverage=Coverage()).select("row", "comment")
    rows = rows.with_columns(amount=amount).join(comments, on="row", how="left", maintain_order="left")
    counted = coverage.frame().select("topic", "subject", "reason").iter_rows()
    return rows.select(COLUMNS).fill_null(""), list(counted)
