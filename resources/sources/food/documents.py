"""Open Food Facts' documents, out of JSON text and out of the answers of its API."""

import gzip
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import orjson
import polars as pl

from tradewind.errors import InputError, ProductError

from ...files.tabular import read_json


@contextmanager
def naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, gzip.BadGzipFile, EOFError, zlib.error, UnicodeError) as error:
        raise InputError(path, f"is damaged or truncated ({error})") from error


def parse_document(text: str, place: str) -> Any:
    try:
        return unwrapped(orjson.loads(text))
    except orjson.JSONDecodeError as error:
        if "NaN" in text or "Infinity" in text:  # no JSON, but what Python writes
            with suppress(ValueError, RecursionError):
                return unwrapped(json.loads(text))
        return ProductError(f"{place}: is not valid JSON ({error.msg}).")


def read_documents(path: Path) -> list[Any]:
    """A product, a list of them, or an answer of the API."""
    document = read_json(path)
    found = document.get("products", [document]) if isinstance(document, dict) else document
    if not isinstance(found, list):
        raise InputError(path, "should hold a product, or a list of products")
    return found


def unwrapped(document: Any) -> Any:
    if isinstance(document, dict) and isinstance(document.get("product"), dict):
        return {"code": document.get("code"), **document["product"]}
    return document
