"""Products: Open Food Facts' JSON, JSON Lines or Parquet dump, or a retailer's table.

A record that cannot be read comes as a `ProductError` object, so that the rest go on.
"""

import codecs
import gzip
import io
import json
import re
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

import orjson
import polars as pl

from tradewind.errors import InputError, ProductError

from ...files.hidden import visible_in
from ...files.limits import read_line
from ...files.tabular import read_json, read_text
from ...files.tabular.text import read_bytes
from .product_tables import TABLE_SUFFIXES, lists_products, read_product_table

_SUFFIXES = (".json", ".jsonl", ".ndjson", ".parquet")
_LINES = {".jsonl", ".ndjson"}
_STREAM_FROM = 20_000_000
_ROWS_AT_ONCE = 5000
_MARK_EVERY = 1000
_QUALITY = ("data_quality_errors_tags", "data_quality_warnings_tags", "data_quality_info_tags")
_COLUMNS = (
    "code", "product_name", "ingredients", "ingredients_text", "nutriments", "nutrition", "categories_tags",
    "categories_properties", "allergens_tags", "countries_tags", "origins_tags", "data_quality_tags",
    "lang", *_QUALITY,
)  # fmt: skip


class Shard(NamedTuple):
    file: Path
    start: int
    stop: int


class _Saved(NamedTuple):
    """A file as it was last saved: the key of what is remembered about it."""

    path: Path
    size: int
    changed: tuple[int, int]

    @classmethod
    def of(cls, path: Path) -> "_Saved":
        status = path.stat()
        return cls(path, status.st_size, (status.st_mtime_ns, status.st_ctime_ns))


class _Line(NamedTuple):
    number: int
    text: str


class _Mark(NamedTuple):
    position: int
    lines: int
    """Before it."""


def files_in(folder: Path | None) -> list[Path]:
    """Hidden files, and the lock files of office programs, are no data."""
    if folder and folder.is_file():
        return [folder]
    files = visible_in(folder) if folder else []
    return [
        file
        for file in files
        if _plain_name(file).endswith(_SUFFIXES) or _is_table_of_products(_Saved.of(file))
    ]


def product_shards(products: Path, size: int) -> dict[str, Shard]:
    """A small file is one shard of its own name; the shards of a large one add their first position."""
    shards = {}
    for file in files_in(products):
        saved = _Saved.of(file)
        count = _count(saved) if saved.size > 2 * size else 0
        for start in range(0, max(count, 1), size):
            name = f"{file.name} from {start + 1}" if count > size else file.name
            shards[name] = Shard(file, start, start + size)
    return shards


def read_products(path: Path, start: int = 0, stop: int | None = None) -> Iterator[Any]:
    if _is_parquet(path):
        yield from _parquet_products(path, start, stop)
        return
    saved = _Saved.of(path)
    if _is_streamed(saved):
        skipped, mark = _marks(saved)[1][: start // _MARK_EVERY + 1][-1] if start else (0, _Mark(0, 0))
        lines = (line for line, _ in _lines(path, mark))
        records = islice(lines, start - skipped, None if stop is None else stop - skipped)
    else:
        records = _records(saved)[start:stop]
    yield from (_decoded(path, record) for record in records)


def find_products(path: Path, codes: Collection[str]) -> Iterator[Any]:
    """Those with these barcodes. No other is decoded, and a dump is read no further than to the last."""
    wanted = set(map(plain_barcode, codes))
    if _is_parquet(path):
        yield from _parquet_matches(path, wanted)
        return
    saved, missing = _Saved.of(path), set(wanted)
    is_dump = _is_streamed(saved)
    # JSON may escape any other letter.
    mentions = re.compile("|".join(code if code.isascii() and code.isalnum() else "" for code in wanted))
    for record in (line for line, _ in _lines(path, _Mark(0, 0))) if is_dump else _records(saved):
        if isinstance(record, _Line) and not mentions.search(record.text):
            continue
        product = _decoded(path, record)
        if isinstance(product, dict) and (code := plain_barcode(product.get("code"))) in wanted:
            yield product
            missing.discard(code)
            if is_dump and not missing:
                return


def plain_barcode(code: object) -> str:
    """Spreadsheets drop the leading zeros of a barcode, which mean nothing."""
    return str(code).strip().lstrip("0")


def _plain_name(path: Path) -> str:
    return path.name.casefold().removesuffix(".gz")


def _is_parquet(path: Path) -> bool:
    return read_bytes(path, 4) == b"PAR1"


@lru_cache(maxsize=1024)
def _is_table_of_products(saved: _Saved) -> bool:
    return _plain_name(saved.path).endswith(TABLE_SUFFIXES) and lists_products(saved.path)


@lru_cache(maxsize=1024)
def _count(saved: _Saved) -> int:
    if _is_parquet(path := saved.path):
        with _reading(path):
            return pl.scan_parquet(path.absolute(), glob=False).select(pl.len()).collect().item()
    return _marks(saved)[0] if _is_streamed(saved) else len(_records(saved))


@lru_cache(maxsize=1024)
def _is_large(saved: _Saved) -> bool:
    """Once it is unpacked."""
    is_packed = saved.path.suffix.casefold() == ".gz"
    return saved.size >= _STREAM_FROM or (
        is_packed and len(read_bytes(saved.path, _STREAM_FROM)) == _STREAM_FROM
    )


@lru_cache(maxsize=1024)
def _is_streamed(saved: _Saved) -> bool:
    """A large file of lines is a dump, so UTF-8. A small one may have been saved by anything."""
    if not _is_large(saved) or _plain_name(saved.path).endswith(TABLE_SUFFIXES):
        return False
    try:
        return _has_lines(saved.path, [line for line, _ in islice(_lines(saved.path, _Mark(0, 0)), 2)])
    except InputError:
        if _LINES.isdisjoint(map(str.casefold, saved.path.suffixes)):
            return False  # a whole document may stand on one long line
        raise


def _has_lines(path: Path, first: list[_Line]) -> bool:
    """By its name, or else because a whole object fills the first line and another follows."""
    lines = [line.text.strip() for line in first]
    if _LINES & set(map(str.casefold, path.suffixes)):
        return not (lines and lines[0].startswith("["))
    return len(lines) == 2 and all(line.startswith("{") and line.endswith("}") for line in lines)


@lru_cache(maxsize=1)
def _records(saved: _Saved) -> list[Any]:
    """All of a file that is not streamed, read once for all its shards. Lines are not yet decoded."""
    if _plain_name(path := saved.path).endswith(TABLE_SUFFIXES):
        return read_product_table(path)
    if not _is_large(saved):
        numbered = enumerate(io.StringIO(read_text(path), newline=None), 1)
        lines = (_Line(number, text) for number, text in numbered if text.strip())
        if _has_lines(path, first := list(islice(lines, 2))):
            return [*first, *lines]
    return _documents(path)


@lru_cache(maxsize=64)
def _marks(saved: _Saved) -> tuple[int, list[tuple[int, _Mark]]]:
    """The number of products, and places from which a shard can start, each with the products before it."""
    count, marks = 0, [(0, _Mark(0, 0))]
    for count, (line, file) in enumerate(_lines(saved.path, _Mark(0, 0)), 1):
        if count % _MARK_EVERY == 0:
            marks.append((count, _Mark(file.tell(), line.number)))
    return count, marks


def _lines(path: Path, start: _Mark) -> Iterator[tuple[_Line, IO[str]]]:
    with _reading(path), _opened(path) as file:
        file.seek(start.position)
        for number, text in enumerate(iter(lambda: read_line(path, file), ""), start.lines + 1):
            if not text.isspace():
                yield _Line(number, text), file


def _decoded(path: Path, record: Any) -> Any:
    if isinstance(record, _Line):
        return _parsed(record.text, f"{path.name}, line {record.number}")
    return _unwrapped(record)


def _opened(path: Path) -> IO[str]:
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


def _dump(path: Path) -> pl.LazyFrame:
    from ...files.parquet import check_slices  # slow to import

    check_slices(path, _COLUMNS, _ROWS_AT_ONCE)
    dump = pl.scan_parquet(path.absolute(), glob=False)
    present = [name for name in dump.collect_schema() if name in _COLUMNS]
    if not {"ingredients", "ingredients_text"}.intersection(present):
        raise InputError(path, "has no column `ingredients`, so it is no dump of Open Food Facts")
    return dump.select(present)


def _parquet_products(path: Path, start: int, stop: int | None) -> Iterator[Any]:
    from ...files.parquet import check_texts

    with _reading(path):
        dump, count = _dump(path), _count(_Saved.of(path))
        end = count if stop is None else min(stop, count)
        for first in range(start, end, _ROWS_AT_ONCE):
            rows = dump.slice(first, min(_ROWS_AT_ONCE, end - first)).collect()
            check_texts(path, rows)
            yield from map(_from_row, rows.iter_rows(named=True))


def _parquet_matches(path: Path, codes: set[str]) -> Iterator[Any]:
    """Only the barcodes are read in full."""
    with _reading(path):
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
            row[key] = _parsed(row[key], f"{key} of {row.get('code')}")
            if isinstance(row[key], ProductError):
                return row[key]
    return row
