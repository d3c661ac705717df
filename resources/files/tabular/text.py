"""From bytes on disk to text and JSON, whatever program saved them."""

import codecs
import gzip
import io
import json
import logging
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tradewind.coverage import Coverage
from tradewind.errors import InputError

from .. import limits

_CHARACTERS_AT_ONCE = 1 << 20
_GZIP = b"\x1f\x8b"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Text in another code page, taken for Windows-1252, shows rare signs or long runs of accented letters.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xc0-\xff\xa0°µ²³®©€£«»·\u0152\u0153\u2013\u2014\u2018\u2019\u201c\u201d…]"
    r"|[\xc0-\xff]{3}|[\xc2\xc3][^\x00-\x7f]|[^\W\d][²³][^\W\d]|[ÐÝÞðýþ]"
)
_FENCE = re.compile(r"\A(\s*)```\w*[ \t]*(?=[\r\n])(.*)```\s*\Z", re.DOTALL)


def read_bytes(path: Path, size: int | None = None) -> bytes:
    """The content, unpacked if it is gzipped; only its start if `size` is given."""
    try:
        with path.open("rb") as file:
            packed = file.peek(2).startswith(_GZIP)
            if size is not None:
                return (gzip.GzipFile(fileobj=file) if packed else file).read(size)
            limits.check_document(path, path.stat().st_size)
            return limits.read_whole(path, gzip.GzipFile(fileobj=file) if packed else file)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(path, f"is a damaged or truncated gzip file ({error})") from error
    except OSError as error:
        raise InputError(path, f"cannot be read ({error.strerror})") from error


def read_text(path: Path, *, encoding: str | None = None, coverage: Coverage | None = None) -> str:
    """`encoding` is the code page that the publisher is known to use when the file is not Unicode."""
    return _text_of(path, read_bytes(path), encoding, coverage)


def lines_of(text: str) -> Iterator[str]:
    """With their ends. One `StringIO` of it all would take four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHARACTERS_AT_ONCE) + 1 or len(text)
        yield from io.StringIO(text[start:end], newline="")
        start = end


def _text_of(path: Path, raw: bytes, encoding: str | None = None, coverage: Coverage | None = None) -> str:
    limits.check_count(path, max(raw.count(b"\n"), raw.count(b"\r")), "lines", 2)
    text = _decode(path, raw, encoding, coverage).lstrip("\ufeff")
    fenced = _FENCE.match(text)  # as copied from a chat or a README
    return fenced[1] + fenced[2] if fenced else text


def read_json(path: Path) -> Any:
    raw = read_bytes(path)
    limits.check_markup(path, raw)
    text = _text_of(path, raw)
    del raw
    if not text or text.isspace():
        raise InputError(path, "is empty")
    try:
        return json.loads(text, object_pairs_hook=lambda pairs: _without_repeats(path, pairs))
    except json.JSONDecodeError as error:
        raise InputError(path, f"is not valid JSON: {error.msg}", f"line {error.lineno}") from error
    except RecursionError:
        raise InputError(path, "is nested too deeply") from None
    except ValueError as error:
        raise InputError(path, f"is not valid JSON: {error}") from error


def _without_repeats(path: Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        for key, value in pairs:
            if value is not document[key] and value != document[key]:
                raise InputError(path, f"gives the key {key!r} twice, with different values")
    return document


def _decode(path: Path, raw: bytes, encoding: str | None, coverage: Coverage | None) -> str:
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if marked is None and b"\x00" in raw[:2]:
        marked = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        return raw.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        failed_at = error.start
    if marked:
        raise InputError(path, f"starts as {marked.upper()} text, but is damaged or cut short")
    text = raw.decode(encoding or "cp1252", errors="replace")
    if encoding:
        return text
    if raw.startswith(codecs.BOM_UTF8) or _NOT_WESTERN.search(text) or not raw[:failed_at].isascii():
        line = len(raw[: failed_at + 1].splitlines())
        cause = "is not UTF-8 text, and its encoding cannot be told; save it as UTF-8 (in Excel: CSV UTF-8)"
        raise InputError(path, cause, f"line {line}")
    reason = "The file is not UTF-8, and was read as Windows-1252 (Western European)."
    if coverage:
        coverage.add_one("encoding assumed", reason, path.name)
    else:
        logging.getLogger("tradewind").warning("%s: %s", path.name, reason)
    return text
