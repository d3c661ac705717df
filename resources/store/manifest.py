"""The manifest: which files make up the store, and what each was built from.

`latest` holds the newest output of every asset, and is what a run builds on. `published` is what readers
see: the last state of `latest` in which every output was built from the others as they then stood,
and no two took different values for one setting.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import orjson

from tradewind.errors import StoreError

from ..files.atomic import patiently, replacing

FORMAT_VERSION = 2
MANIFEST = "manifest.json"


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


def record_id(asset: str, partition: str | None) -> str:
    return asset if partition is None else f"{asset}/{partition}"


@dataclass(frozen=True)
class Record:
    """One output of one asset. A `detached` one was asked for by a command and not by the study."""

    asset: str
    partition: str | None
    version: str
    inputs: dict[str, str]
    written_at: str
    files: dict[str, str]
    rows: dict[str, int]
    detached: bool = False
    settings: dict[str, str] = field(default_factory=dict)
    """A digest of each setting that it used."""

    @property
    def id(self) -> str:
        return record_id(self.asset, self.partition)


Records = Mapping[str, Record]


def asset_version(partition_versions: Iterable[str]) -> str:
    return digest(sorted(partition_versions))


def stored_version(records: Records, asset: str) -> str:
    return asset_version(r.version for r in records.values() if r.asset == asset and not r.detached)


def is_in_step(record: Record, records: Records) -> bool:
    """Whether `record` was built from its upstream assets as they stand in `records`."""
    return all(stored_version(records, asset) == version for asset, version in record.inputs.items())


@dataclass
class Manifest:
    latest: dict[str, Record] = field(default_factory=dict)
    published: dict[str, Record] = field(default_factory=dict)
    catalog: str = ""
    """Digest of what the DuckDB file's views point to."""
    format_version: int = FORMAT_VERSION
    """An earlier one stays until an output is added, so that reading a store never shuts its release out."""

    @classmethod
    def read(cls, root: Path) -> Self:
        file = root / MANIFEST
        if not file.is_file():
            raise StoreError(f"No store at {root}. Build one with `tradewind run`, or name it with --store.")
        try:
            document = orjson.loads(patiently(file.read_bytes))
            if (version := document["format_version"]) > FORMAT_VERSION:
                raise StoreError(
                    f"{root} is a store of format {version}; this Tradewind reads up to format "
                    f"{FORMAT_VERSION}. Upgrade Tradewind to open it."
                )
            settings = document.get("settings", {})
            latest, published = (
                {
                    key: Record(**r, settings=settings.get(r["version"], {}))
                    for key, r in document[part].items()
                }
                for part in ("latest", "published")
            )
            return cls(latest, published, document["catalog"], version)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise StoreError(f"{file} is damaged ({error}). Restore it, or build a new store.") from error

    def write(self, root: Path) -> None:
        document: dict[str, Any] = {
            "format_version": self.format_version,
            "catalog": self.catalog,
            "settings": {},
        }
        for part, records in (("latest", self.latest), ("published", self.published)):
            document[part] = {key: dict(vars(record)) for key, record in records.items()}
            # Beside the records, since the first release refuses a record with a key that it does not know.
            document["settings"] |= {r["version"]: r.pop("settings") for r in document[part].values()}
        with replacing(root / MANIFEST) as draft:
            draft.write_bytes(orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_SORT_KEYS))

    def behind(self) -> list[str]:
        """Outputs that still wait to be rebuilt from a newer upstream, or with a newer setting."""
        build = [record for record in self.latest.values() if not record.detached]
        newest: dict[str, str] = {}
        for record in sorted(build, key=lambda record: record.written_at):
            newest |= record.settings
        return [
            r.id for r in build if not (is_in_step(r, self.latest) and r.settings.items() <= newest.items())
        ]

    def publish(self) -> None:
        newest = self.published if self.behind() else self.latest
        build = {key: record for key, record in newest.items() if not record.detached}
        extras = {key: r for key, r in self.latest.items() if r.detached and is_in_step(r, build)}
        self.published = build | extras
