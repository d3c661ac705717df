"""How a store stands against its study."""

from pathlib import Path

import polars as pl

from tradewind.tables.provenance import PROVENANCE

from ...resources.store.manifest import Manifest, Record, is_in_step, record_id
from ...resources.store.parquet import scan_table
from ...resources.study import Study
from .graph import all_stages
from .versions import Recipe, survey

_SCHEMA = dict.fromkeys(("asset", "partition", "state", "changed"), pl.String) | {
    "rows": pl.Int64,
    "written_at": pl.String,
}


def status_table(study: Study, store_root: Path) -> pl.DataFrame:
    stored = Manifest.read(store_root).latest
    rows = []
    for asset, partition, state, recipe in survey(study, store_root):
        record = stored.get(record_id(asset, partition))
        changed = _changes(recipe, record, store_root) if record and state == "stale" else None
        rows.append((asset, partition, state, changed, *_facts(record)))
    for record in stored.values():
        if record.asset not in all_stages():
            rows.append((record.asset, record.partition, "stale", "no longer an asset", *_facts(record)))
        elif record.detached:
            standing = ("fresh", None) if is_in_step(record, stored) else ("stale", "its baseline")
            rows.append((record.asset, record.partition, *standing, *_facts(record)))
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row")


def _facts(record: Record | None) -> tuple[int | None, str | None]:
    if record is None:
        return None, None
    stage = all_stages().get(record.asset)
    return record.rows.get(stage.writes[0].name) if stage else None, record.written_at


def _changes(recipe: Recipe, record: Record, store_root: Path) -> str:
    before = scan_table(PROVENANCE, [store_root / record.files[PROVENANCE.name]]).collect()
    differing = pl.concat([before, recipe.provenance()]).unique(["name", "value"], keep="none")
    upstream = [key for key, version in recipe.inputs.items() if record.inputs.get(key) != version]
    changed = [*sorted(set(differing["name"])), *(f"upstream {key}" for key in upstream)]
    return ", ".join(changed) or "Tradewind's code"
