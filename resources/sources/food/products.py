"""Open Food Facts products: JSON, JSON Lines, or the Parquet dump.

A record that cannot be read comes as a `ProductError` object, so that the rest go on.
"""

import codecs
import gzip
import io
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

import orjson
import polars as pl

from tradewind.errors import InputError, ProductError

from ...files.hidden import visible_in
from ...files.tabular import read_json, read_text
from ...files.tabular.text import read_bytes

_SUFFIXES = (".json", ".jsonl", ".ndjson", ".parquet")
_STREAM_FROM = 20_000_000
_ROWS_AT_ONCE = 5000
_QUALITY = ("data_quality_errors_tags", "data_quality_warnings_tags", "data_quality_info_tags")
_COLUMNS = (
    "code", "product_name", "ingredients", "ingredients_text", "nutriments", "nutrition", "categories_tags",
    "categories_properties", "allergens_tags", "countries_tags", "origins_tags", "data_quality_tags",
    *_QUALITY,
)  # fmt: skip


class Shard(NamedTuple):
    file: Path
    start: int
    stop: int


def files_in(folder: Path | None) -> list[Path]:
    """Hidden files, and the lock files of office programs, are no data."""
    if folder and folder.is_file():
        return [folder]
    files = visible_in(folder) if folder else []
    return [file for file in files if file.name.casefold().removesuffix(".gz").endswith(_SUFFIXES)]


def product_shards(products: Path, size: int) -> dict[str, Shard]:
    """A small file is one shard of its own name; the shards of a large one add their first position."""
    shards = {}
    for file in files_in(products):
        count = (
            _count(file, file.stat().st_mtime_ns, file.stat().st_size)
            if file.stat().st_size > 2 * size
            else 0
        )
        for start in range(0, max(count, 1), size):
            name = f"{file.name} from {start + 1}" if count > size else file.name
            shards[name] = Shard(file, start, start + size)
    return shards


def read_products(path: Path, start: int = 0, stop: int | None = None) -> Iterator[Any]:
    if read_bytes(path, 4) == b"PAR1":
        yield from _parquet_products(path, start, stop)
    elif _has_lines(path):
        yield from (
            _parsed(line, f"{path.name}, line {at}") for at, line in islice(_lines(path), start, stop)
        )
    else:
        yield from map(_unwrapped, _documents(path)[start:stop])


@lru_cache(maxsize=1024)
def _count(path: Path, *_: int) -> int:
    if read_bytes(path, 4) == b"PAR1":
        with _reading(path):
            return pl.scan_parquet(path, glob=False).select(pl.len()).collect().item()
    return sum(1 for _ in _lines(path)) if _has_lines(path) else len(_documents(path))


def _has_lines(path: Path) -> bool:
    """By its name, or else because a whole object fills the first line and another follows."""
    lines = [line.strip() for _, line in islice(_lines(path), 2)]
    if {".jsonl", ".ndjson"} & set(map(str.casefold, path.suffixes)):
        return not (lines and lines[0].startswith("["))
    return len(lines) == 2 and all(line.startswith("{") and line.endswith("}") for line in lines)


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    with _reading(path), _opened(path) as file:
        yield from ((number, line) for number, line in enumerate(file, 1) if line.strip())


def _opened(path: Path) -> IO[str]:
    """A large file is a dump, so UTF-8, and is streamed. A small one may have been saved by anything."""
    if path.stat().st_size < _STREAM_FROM:
        return io.StringIO(read_text(path), newline=None)
    with path.open("rb") as file:
        start = file.read(2)
    encoding = "utf-16" if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    # An undecodable byte becomes a lone surrogate, which fails that line alone.
    opener: Any = gzip.open if start == b"\x1f\x8b" else open
    return opener(path, "rt", encoding=encoding, errors="surrogateescape")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, gzip.BadGzipFile, EOFError, zlib.error, UnicodeError) as error:
        raise InputError(path, f"is damaged or truncated ({error})") from error


def _parsed(text: str, place: str) -> Any:
    try:
        return _unwrapped(orjson.loads(text))
    except orjson.JSONDecodeError as error:
        if "NaN" in text or "Infinity" in text:  # no JSON, but what Python writes
            with suppress(ValueError, RecursionError):
                return _unwrapped(json.loads(text))
        return ProductError(f"{place}: is not valid JSON ({error.msg}).")


def _documents(path: Path) -> list[Any]:
    """A product, a list of them, or an answer of the API."""
    document = read_json(path)
    found = document.get("products", [document]) if isinstance(document, dict) else document
    if not isinstance(found, list):
        raise InputError(path, "should hold a product, or a list of products")
    return found


def _unwrapped(document: Any) -> Any:
    if isinstance(document, dict) and isinstance(document.get("product"), dict):
        return {"code": document.get("code"), **document["product"]}
    return document


def _parquet_products(path: Path, start: int, stop: int | None) -> Iterator[Any]:
    with _reading(path):
        dump = pl.scan_parquet(path, glob=False)
        present = [name for name in dump.collect_schema() if name in _COLUMNS]
        if "ingredients" not in present:
            raise InputError(path, "has no column `ingredients`, so it is no dump of Open Food Facts")
        count = dump.select(pl.len()).collect().item()
        end: int = count if stop is None else min(stop, count)
        for first in range(start, end, _ROWS_AT_ONCE):
            rows = dump.select(present).slice(first, min(_ROWS_AT_ONCE, end - first)).collect()
            yield from map(_from_row, rows.iter_rows(named=True))


def _from_row(row: dict[str, Any]) -> Any:
    """The dump has ingredients as JSON text, nutrients as a list, and texts in several languages."""
    for key in ("product_name", "ingredients_text"):
        if isinstance(row.get(key), list):
            texts = {entry.get("lang"): entry.get("text") for entry in row[key] if isinstance(entry, dict)}
            row[key] = texts.get("main") or next(iter(texts.values()), None)
    if isinstance(row.get("nutriments"), list):
        entries = (entry for entry in row["nutriments"] if isinstance(entry, dict))
        row["nutriments"] = {f"{entry.get('name')}_100g": entry.get("100g") for entry in entries}
    row["data_quality_tags"] = [tag for key in ("data_quality_tags", *_QUALITY) for tag in row.get(key) or ()]
    for key in ("ingredients", "nutriments", "nutrition"):
        if isinstance(row.get(key), str) and row[key]:
            row[key] = _parsed(row[key], f"{key} of {row.get('code')}")
            if isinstance(row[key], ProductError):
                return row[key]
    return row
