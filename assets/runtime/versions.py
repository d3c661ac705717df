"""Data versions: a digest of the code, settings, source files and upstream versions behind an output."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import polars as pl

from tradewind.tables.provenance import PROVENANCE

from ...resources.store.checksums import Checksums
from ...resources.store.manifest import Manifest, Record, asset_version, digest, record_id
from ...resources.store.parquet import stored_schema
from ...resources.study import Study
from ..framework import Source, Stage
from .code import code_version
from .graph import all_stages


@dataclass(frozen=True)
class Recipe:
    """All that one output of a stage is made from."""

    stage: Stage
    partition: str | None
    settings: dict[str, object]
    sources: list[Source]
    inputs: Mapping[str, str]

    @property
    def version(self) -> str:
        made_from = [self.settings, self.sources, self.inputs, code_version(self.stage)]
        return digest([self.stage.key, self.partition, *made_from])

    def setting_digests(self) -> dict[str, str]:
        """Of each setting, and of each key of one that is a section, as another stage may name just that."""
        digests = {key: digest(value) for key, value in self.settings.items()}
        for section, keys in self.settings.items():
            if "." not in section and isinstance(keys, dict):
                digests |= {f"{section}.{key}": digest(value) for key, value in keys.items()}
        return digests

    def provenance(self) -> pl.DataFrame:
        rows = [
            ("setting", key, json.dumps(value, ensure_ascii=False)) for key, value in self.settings.items()
        ]
        rows += [("source", *source) for source in self.sources]
        labelled = [(self.stage.key, self.partition, *row) for row in rows]
        return pl.DataFrame(labelled, schema=PROVENANCE.schema, orient="row")


def recipe_of(
    stage: Stage, partition: str | None, study: Study, checksums: Checksums, inputs: Mapping[str, str]
) -> Recipe:
    named = stage.sources(study, partition) if stage.sources else ()
    sources = [Source(s.name, checksums.of(s)) if isinstance(s, Path) else s for s in named if s is not None]
    return Recipe(stage, partition, {key: study.setting(key) for key in stage.settings}, sources, inputs)


class Standing(NamedTuple):
    asset: str
    partition: str | None
    state: Literal["fresh", "stale", "missing"]
    recipe: Recipe
    """What the study asks for."""


def survey(study: Study, store_root: Path) -> list[Standing]:
    """How each output that the study asks for stands in the store, upstream ones first."""
    stored = Manifest.read(store_root).latest
    checksums = Checksums(store_root)
    wanted: dict[str, str] = {}
    standings: list[Standing] = []
    for stage in all_stages().values():
        inputs = {key: wanted[key] for key in stage.after}
        recipes = [recipe_of(stage, p, study, checksums, inputs) for p in stage.partitions_of(study)]
        wanted[stage.key] = asset_version(recipe.version for recipe in recipes)
        for recipe in recipes:
            record = stored.get(record_id(stage.key, recipe.partition))
            if record is None or not _is_whole(record, store_root):
                state = "missing"
            else:
                state = "fresh" if record.version == recipe.version else "stale"
            standings.append(Standing(stage.key, recipe.partition, state, recipe))
    checksums.save()
    return standings


def unwanted(stage: Stage, study: Study, manifest: Manifest) -> list[str]:
    """Stored partitions of `stage` that the study no longer asks for."""
    wanted = stage.partitions_of(study)
    ours = (r for r in manifest.latest.values() if r.asset == stage.key and not r.detached)
    return [record.id for record in ours if record.partition not in wanted]


def retired(manifest: Manifest) -> list[str]:
    """Outputs of assets that an earlier release had, and this one has not."""
    return [record.id for record in manifest.latest.values() if record.asset not in all_stages()]


def _is_whole(record: Record, store_root: Path) -> bool:
    try:
        for file in record.files.values():
            stored_schema(store_root / file)
    except (OSError, pl.exceptions.PolarsError):
        return False
    return True
