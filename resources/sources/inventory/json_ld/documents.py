"""The JSON documents of a package, by folder."""

from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

import orjson
from pydantic_core import from_json

from tradewind.errors import InputError

from ....files.archive import Members
from .catalog import DAMAGE, Document

# Damage to one of these spoils only what uses it. Damage to any other could change every amount.
_SEPARATE = ("processes", "results", "flows")
_ABOUT = ("openlca.json", "olca-schema.json")


def documents(members: Members, folder: str) -> Iterator[tuple[str, Document]]:
    """Each with the label of its file."""
    names = [name for name in members.names if name.split("/")[-2:-1] == [folder]]
    for name, content in replace(members, names=names).contents():
        document = _parsed(content.removeprefix(BOM_UTF8))
        if not isinstance(document.get("@id"), str):
            document = {DAMAGE: 'it is no openLCA document: it has no "@id"'} | document
            document["@id"] = PurePosixPath(name).stem
        if DAMAGE in document and folder not in _SEPARATE:
            raise InputError(members.label(name), document[DAMAGE])
        yield members.label(name), document


def declared_libraries(members: Members) -> list[str]:
    names = [name for name in members.names if PurePosixPath(name).name in _ABOUT]
    found = []
    for _, content in replace(members, names=names).contents():
        listed = _parsed(content.removeprefix(BOM_UTF8)).get("libraries")
        found += listed if isinstance(listed, list) else []
    return [str(entry.get("id") if isinstance(entry, dict) else entry) for entry in found]


def _parsed(content: bytes) -> Document:
    """Of a damaged file, what stands before the damage, which may tell its name and its products."""
    try:
        document = orjson.loads(content)
    except orjson.JSONDecodeError as error:
        start = None
        with suppress(ValueError):
            start = from_json(error.doc[: error.pos], allow_partial=True)
        damage = {DAMAGE: f"it is not JSON: {error.msg}, on line {error.lineno}"}
        return (start if isinstance(start, dict) else {}) | damage
    return document if isinstance(document, dict) else {}
