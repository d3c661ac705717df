"""One execution of a stage: what it is built from, and whether its output may be stored."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from tradewind.checks import Verdict
from tradewind.errors import CheckError, StoreError
from tradewind.tables.provenance import COVERAGE, PROVENANCE

from ...resources.store import Snapshot, StoreWriter
from ...resources.store.checksums import Checksums
from ...resources.store.lease import hold_lease
from ...resources.store.manifest import Manifest, Record, is_in_step, record_id, stored_version
from ...resources.study import Study
from ..framework import Stage, Step
from .graph import all_stages, ancestors
from .versions import Recipe, recipe_of, retired, unwanted

SCHEMA_CHECK = "schema_and_keys"


@dataclass(frozen=True)
class Execution:
    recipe: Recipe
    step: Step

    def run(self) -> None:
        stage, step = self.recipe.stage, self.step
        stage.compute(step)
        if set(step.frames) != set(stage.writes) or set(step.verdicts) != set(stage.checks):
            raise LookupError(f"{stage.key} must write the tables, and verify the checks, that it declares")
        problems = [problem for table, frame in step.frames.items() for problem in table.problems(frame)]
        step.verify(SCHEMA_CHECK, Verdict(not problems, "; ".join(problems) or "as declared"))

    def commit(self, store: StoreWriter) -> Record:
        recipe, step = self.recipe, self.step
        if failed := [f"{name}: {v.detail}" for name, v in step.verdicts.items() if not v.passed]:
            raise CheckError(f"{step.key} failed a check and was not stored. {' '.join(failed)}")
        frames = step.frames | {COVERAGE: step.coverage.frame(), PROVENANCE: recipe.provenance()}
        return store.commit(
            step.key,
            step.partition,
            frames,
            version=recipe.version,
            inputs=recipe.inputs,
            settings=recipe.setting_digests(),
        )


@contextmanager
def open_execution(
    stage: Stage, partition: str | None, study: Study, store: StoreWriter
) -> Iterator[Execution]:
    keys = ancestors(stage)
    earlier = [all_stages()[key] for key in sorted(keys)]
    manifest = store.create()
    dropped = [record for other in (*earlier, stage) for record in unwanted(other, study, manifest)]
    store.forget([*dropped, *retired(manifest)])
    lease = hold_lease(store.root)
    records = {
        id_: r for id_, r in Manifest.read(store.root).latest.items() if r.asset in keys and not r.detached
    }
    with Snapshot(store.root, records, lease, strict=True) as upstream:
        needed = (record_id(a.key, p) for a in earlier for p in a.partitions_of(study))
        if unready := [id_ for id_ in needed if id_ not in records or not is_in_step(records[id_], records)]:
            raise StoreError(f"{stage.key} needs assets that are missing or stale: {', '.join(unready)}.")
        checksums = Checksums(store.root)
        inputs = {key: stored_version(records, key) for key in stage.after}
        recipe = recipe_of(stage, partition, study, checksums, inputs)
        checksums.save()
        readable = {table for other in earlier for table in other.writes}
        yield Execution(recipe, Step(stage.key, partition, study, upstream, readable))
