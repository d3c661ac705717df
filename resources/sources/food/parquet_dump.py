"""Open Food Facts' Parquet dump, read in slices, with each row as a document."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from tradewind.errors import InputError, ProductError

from .documents import naming_damage, parse_document

_ROWS_AT_ONCE = 5000
_QUALITY = ("data_quality_errors_tags", "data_quality_warnings_tags", "data_quality_info_tags")
_COLUMNS = (
    "code", "product_name", "ingredients", "ingredients_text", "nutriments", "nutrition", "categories_tags",
    "categories_properties", "allergens_tags", "countries_tags", "origins_tags", "data_quality_tags",
    "lang", *_QUALITY,
)  # fmt: skip


def dump_size(path: Path) -> int:
    with naming_damage(path):
        return pl.scan_parquet(path.absolute(), glob=False).select(pl.len()).collect().item()


def _dump(path: Path) -> pl.LazyFrame:
    from ...files.parquet import check_slices  # slow to import

    check_slices(path, _COLUMNS, _ROWS_AT_ONCE)
    dump = pl.scan_parquet(path.absolute(), glob=False)
    present = [name for name in dump.collect_schema() if name in _COLUMNS]
    if not {"ingredients", "ingredients_text"}.intersection(present):
        raise InputError(path, "has no column `ingredients`, so it is no dump of Open Food Facts")
    return dump.select(present)


def read_dump(path: Path, start: int, stop: int | None) -> Iterator[Any]:
    from ...files.parquet import check_texts

    with naming_damage(path):
        dump, count = _dump(path), dump_size(path)
        end = count if stop is None else min(stop, count)
        for first in range(start, end, _ROWS_AT_ONCE):
            rows = dump.slice(first, min(_ROWS_AT_ONCE, end - first)).collect()
            check_texts(path, rows)
            yield from map(_from_row, rows.iter_rows(named=True))


def find_in_dump(path: Path, codes: set[str]) -> Iterator[Any]:
    """Only the barcodes are read in full."""
    with naming_damage(path):
        dump = _dump(path)
        if "code" in dump.collect_schema():
            is_wanted = pl.col("code").cast(pl.String).str.strip_chars_start("0").is_in(codes)
            for position in dump.select(is_wanted.arg_true()).collect().to_series():
                yield _from_row(dump.slice(position, 1).collect().row(0, named=True))


def _from_row(row: dict[str, Any]) -> Any:
    """The dump has ingredients as JSON text, nutrients as a list, and texts in several languages."""
    for key in ("product_name", "ingredients_text"):
        if isinstance(row.get(key), list):
            texts = {entry.get("lang"): entry.get("text") for entry in row[key] if isinstance(entry, dict)}
            row[key] = texts.get("main") or next(iter(texts.values()), None)
    if isinstance(row.get("nutriments"), list):
        entries = [entry for entry in row["nutriments"] if isinstance(entry, dict)]
        row["nutriments"] = {
            f"{entry.get('name')}_{key}": entry.get(key) for entry in entries for key in ("100g", "value")
        }
    row["data_quality_tags"] = [tag for key in ("data_quality_tags", *_QUALITY) for tag in row.get(key) or ()]
    for key in ("ingredients", "nutriments", "nutrition"):
        if isinstance(row.get(key), str) and row[key]:
            row[key] = parse_document(row[key], f"{key} of {row.get('code')}")
            if isinstance(row[key], ProductError):
                return row[key]
    return row
