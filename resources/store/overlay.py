"""A store as it would be under a scenario, put together on reading."""

import polars as pl

from tradewind.errors import StoreError, suggestion
from tradewind.regionalize.relinking import technosphere_of
from tradewind.tables import Table
from tradewind.tables import scenario as changes
from tradewind.tables.impact import CATEGORIES, LOCATED_FACTORS, SCORES
from tradewind.tables.system import BIOSPHERE, LINKS, PROCESSES, TECHNOSPHERE

from . import Snapshot
from .lease import hold_lease
from .manifest import Manifest, record_id

ASSET = "scenario_scores"
_ADDED_ROWS = {BIOSPHERE: changes.SCENARIO_BIOSPHERE, LOCATED_FACTORS: changes.SCENARIO_FACTORS}


def with_scenario(snapshot: Snapshot, name: str) -> Snapshot:
    """A snapshot whose processes, links, emissions and scores are the scenario's. Close it like any other."""
    wanted = record_id(ASSET, name)
    if wanted not in snapshot.records:
        if wanted in Manifest.read(snapshot.root).latest:
            raise StoreError(f"The scenario {name!r} was computed on another build. Apply its edits again.")
        known = [str(record.partition) for record in snapshot.records.values() if record.asset == ASSET]
        raise StoreError(
            f"The store has no scenario {name!r} (it has: {', '.join(known) or 'none'})."
            + suggestion(name, known)
        )
    records = {
        id_: record for id_, record in snapshot.records.items() if record.asset != ASSET or id_ == wanted
    }
    return _ScenarioSnapshot(snapshot.root, records, hold_lease(snapshot.root))


class _ScenarioSnapshot(Snapshot):
    def scan(self, table: Table) -> pl.LazyFrame:
        if table is PROCESSES:
            volumes = (
                super().scan(changes.SCENARIO_EDITS).select("process_id", production_volume="new_volume")
            )
            return self._with_added(table, changes.SCENARIO_PROCESSES).update(volumes, on="process_id")
        if table in _ADDED_ROWS:
            return self._with_added(table, _ADDED_ROWS[table])
        if table in (LINKS, TECHNOSPHERE):
            return self._with_changed_inputs(table)
        return self._scores() if table is SCORES else super().scan(table)

    def _with_added(self, table: Table, added: Table) -> pl.LazyFrame:
        return pl.concat([super().scan(table), super().scan(added).select(table.names)])

    def _with_changed_inputs(self, table: Table) -> pl.LazyFrame:
        changed = self.read(changes.SCENARIO_LINKS)
        kept = (
            super()
            .scan(table)
            .filter(~pl.col("process_key").is_in(changed["process_key"].unique().implode()))
        )
        if table is TECHNOSPHERE:
            changed = technosphere_of(changed, self.read(PROCESSES, ["process_id"]))
        return kept.merge_sorted(changed.lazy().select(table.names), "process_key")

    def _scores(self) -> pl.LazyFrame:
        key = list(SCORES.key)
        direct = [Snapshot.scan(self, t).select(*key, "direct") for t in (SCORES, changes.SCENARIO_DIRECT)]
        units = super().scan(CATEGORIES).select("category_key", "unit")
        scores = super().scan(changes.SCENARIO_SCORES)
        scores = scores.join(units, on="category_key", how="left", maintain_order="left")
        return scores.join(pl.concat(direct), on=key, how="left", maintain_order="left").select(SCORES.names)
