"""Products: Open Food Facts' JSON, JSON Lines or Parquet dump, or a retailer's table.

A record that cannot be read comes as a `ProductError` object, so that the rest go on.
"""

import codecs
import gzip
import io
import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

from tradewind.errors import InputError

from ...files.hidden import visible_in
from ...files.limits import read_line
from ...files.tabular import read_text
from ...files.tabular.text import read_bytes
from .documents import naming_damage, parse_document, read_documents, unwrapped
from .parquet_dump import dump_size, find_in_dump, read_dump
from .product_tables import TABLE_SUFFIXES, lists_products, read_product_table

_SUFFIXES = (".json", ".jsonl", ".ndjson", ".parquet")
_LINES = {".jsonl", ".ndjson"}
_STREAM_FROM = 20_000_000
_MARK_EVERY = 1000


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
        yield from read_dump(path, start, stop)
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
        yield from find_in_dump(path, wanted)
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
        return dump_size(path)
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
    return read_documents(path)


@lru_cache(maxsize=64)
def _marks(saved: _Saved) -> tuple[int, list[tuple[int, _Mark]]]:
    """The number of products, and places from which a shard can start, each with the products before it."""
    count, marks = 0, [(0, _Mark(0, 0))]
    for count, (line, file) in enumerate(_lines(saved.path, _Mark(0, 0)), 1):
        if count % _MARK_EVERY == 0:
            marks.append((count, _Mark(file.tell(), line.number)))
    return count, marks


def _lines(path: Path, start: _Mark) -> Iterator[tuple[_Line, IO[str]]]:
    with naming_damage(path), _opened(path) as file:
        file.seek(start.position)
        for number, text in enumerate(iter(lambda: read_line(path, file), ""), start.lines + 1):
            if not text.isspace():
                yield _Line(number, text), file


def _decoded(path: Path, record: Any) -> Any:
    if isinstance(record, _Line):
        return parse_document(record.text, f"{path.name}, line {record.number}")
    return unwrapped(record)


def _opened(path: Path) -> IO[str]:
    with path.open("rb") as file:
        start = file.read(2)
    encoding = "utf-16" if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    # An undecodable byte becomes a lone surrogate, which fails that line alone.
    opener: Any = gzip.open if start == b"\x1f\x8b" else open
    return opener(path, "rt", encoding=encoding, errors="surrogateescape")
