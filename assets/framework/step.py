"""One execution of a stage: what it may read, what it wrote, and whether that may be stored."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import polars as pl

from tradewind.checks import Verdict
from tradewind.coverage import Coverage
from tradewind.errors import CheckError, StoreError
from tradewind.tables import Table
from tradewind.tables.provenance import COVERAGE, PROVENANCE

from ...resources.store import Snapshot, StoreWriter
from ...resources.store.checksums import Checksums
from ...resources.store.lease import hold_lease
from ...resources.store.manifest import Manifest, Record, is_in_step, record_id, stored_version
from ...resources.study import Study
from .stage import Stage, all_stages
from .versions import recipe_of, unwanted

if TYPE_CHECKING:
    from .versions import Recipe

SCHEMA_CHECK = "schema_and_keys"


class Step:
    """`upstream` holds the tables of the stage's ancestors, and no others."""

    def __init__(self, study: Study, upstream: Snapshot, recipe: "Recipe") -> None:
        self.study, self.upstream, self.recipe = study, upstream, recipe
        self.partition = recipe.partition
        self.coverage = Coverage(recipe.stage.key)
        self.frames: dict[Table, pl.DataFrame] = {}
        self.verdicts: dict[str, Verdict] = {}

    def read(self, table: Table, columns: Sequence[str] | None = None) -> pl.DataFrame:
        """Empty if no upstream asset has rows to add, as with a study that has no trade years."""
        if self.upstream.has(table):
            return self.upstream.read(table, columns)
        if not any(table in all_stages()[key].writes for key in self.recipe.stage.ancestors()):
            raise LookupError(f"{self.recipe.stage.key} reads {table.name}, which no upstream asset writes")
        return table.empty().select(columns or table.names)

    def write(self, table: Table, frame: pl.DataFrame) -> None:
        self.frames[table] = table.arrange(frame)

    def verify(self, check: str, verdict: Verdict) -> None:
        self.verdicts[check] = verdict

    def run(self) -> None:
        stage = self.recipe.stage
        stage.compute(self)
        if set(self.frames) != set(stage.writes) or set(self.verdicts) != set(stage.checks):
            raise LookupError(f"{stage.key} must write the tables, and verify the checks, that it declares")
        problems = [problem for table, frame in self.frames.items() for problem in table.problems(frame)]
        self.verify(SCHEMA_CHECK, Verdict(not problems, "; ".join(problems) or "as declared"))

    def commit(self, store: StoreWriter) -> Record:
        recipe = self.recipe
        if failed := [f"{name}: {v.detail}" for name, v in self.verdicts.items() if not v.passed]:
            raise CheckError(f"{recipe.stage.key} failed a check and was not stored. {' '.join(failed)}")
        frames = self.frames | {COVERAGE: self.coverage.frame(), PROVENANCE: recipe.provenance()}
        return store.commit(
            recipe.stage.key, recipe.partition, frames, version=recipe.version, inputs=recipe.inputs
        )


@contextmanager
def open_step(stage: Stage, partition: str | None, study: Study, store: StoreWriter) -> Iterator[Step]:
    ancestors = [all_stages()[key] for key in sorted(stage.ancestors())]
    manifest = store.create()
    store.forget([record for other in (*ancestors, stage) for record in unwanted(other, study, manifest)])
    lease = hold_lease(store.root)
    keys = {ancestor.key for ancestor in ancestors}
    records = {
        id_: r for id_, r in Manifest.read(store.root).latest.items() if r.asset in keys and not r.detached
    }
    with Snapshot(store.root, records, lease) as upstream:
        needed = (record_id(a.key, p) for a in ancestors for p in a.partitions_of(study))
        if unready := [id_ for id_ in needed if id_ not in records or not is_in_step(records[id_], records)]:
            raise StoreError(f"{stage.key} needs assets that are missing or stale: {', '.join(unready)}.")
        checksums = Checksums(store.root)
        inputs = {key: stored_version(records, key) for key in stage.after}
        recipe = recipe_of(stage, partition, study, checksums, inputs)
        checksums.save()
        yield Step(study, upstream, recipe)
