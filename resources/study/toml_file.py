"""TOML files that people edit, checked against a model, with one plain message for a mistake."""

import codecs
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from tradewind.errors import InputError, TradewindError, suggestion

from ..files.limits import check_count

Model = TypeVar("Model", bound=BaseModel)


def read_toml(file: Path) -> dict[str, Any]:
    try:
        check_count(file, file.stat().st_size, "bytes")
        raw = file.read_bytes()
    except OSError as error:
        raise InputError(file, f"cannot be read ({error.strerror})") from error
    marked_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if marked_utf16 else "utf-8-sig")
        # As in tables, so that a name pasted into a profile matches the one that looks the same.
        return tomllib.loads(unicodedata.normalize("NFC", text).replace("\xa0", " "))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(file, "is not UTF-8 text; save it as UTF-8", f"line {line}") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(file, f"is not valid TOML: {error}") from error


def apply_overrides(document: dict[str, Any], overrides: Sequence[str]) -> dict[str, Any]:
    """Write each `KEY=VALUE` into `document`, and return the values by key."""
    typed = {}
    for override in overrides:
        key, equals, text = (part.strip() for part in override.partition("="))
        if not key or not equals:
            raise TradewindError(f"--set {override}: write KEY=VALUE, as in regionalize.cutoff=0.9")
        *sections, name = key.split(".")
        table = document
        for section in sections:
            table = table.setdefault(section, {})
            if not isinstance(table, dict):
                raise TradewindError(f"--set {override}: {section!r} holds a value, not keys")
        try:
            typed[key] = table[name] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            typed[key] = table[name] = text
        if not text:
            del table[name]
    return typed


def validated(
    model: type[Model],
    document: Mapping[str, Any],
    file: Path,
    typed: Mapping[str, Any] | None = None,
    typed_in: Path | None = None,
) -> Model:
    """`typed` holds the values that came from the command line, run in the folder `typed_in`."""
    typed = typed or {}
    paths = map(Path, texts_in(list(typed.values())))
    context = {"folder": file.parent, "typed_paths": {p: (typed_in or Path.cwd()) / p for p in paths}}
    try:
        return model.model_validate(document, context=context)
    except ValidationError as error:
        key, cause = _explain(model, error)
        from_command_line = any(f"{key}.".startswith(f"{k}.") or k.startswith(f"{key}.") for k in typed)
        raise InputError("--set" if from_command_line else file, cause, key or None) from None


def dotted_keys(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield prefix + name
        for inner in nested_models(field.annotation):
            yield from dotted_keys(inner, f"{prefix}{name}.")


def nested_models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from nested_models(argument)


def _explain(model: type[BaseModel], error: ValidationError) -> tuple[str, str]:
    known = list(dotted_keys(model))
    # A misspelt key also leaves its right spelling missing; the misspelling is the better clue.
    first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    parts = [part for part in first["loc"] if isinstance(part, str)]
    key = ""
    for part in parts:  # pydantic also lists the branches of unions, which are no keys
        if (longer := f"{key}.{part}".lstrip(".")) in known:
            key = longer
    if first["type"] == "extra_forbidden":
        key = f"{key}.{parts[-1]}".lstrip(".")
        if isinstance(first["input"], dict) and first["input"]:
            key += f".{next(iter(first['input']))}"
        return key, f"unknown key.{suggestion(key, known)}"
    if first["type"] == "missing":
        return key, "this key is required"
    if first["type"] == "value_error":
        return key, first["msg"].removeprefix("Value error, ")
    expected = first["msg"].replace("Input should", "should").replace("a valid tuple", "a list")
    return key, f"{expected}, but is {first['input']!r}"


def texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)
