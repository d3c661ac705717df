"""Turning due work into Dagster runs, recorded in the store's history."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dagster as dg
from sqlalchemy.exc import DatabaseError

from tradewind.errors import StoreError, TradewindError, suggestion

from ..assets.runtime.definition import all_assets
from ..assets.runtime.graph import all_stages, ancestors
from ..assets.runtime.versions import Standing
from ..resources.store.history import QUIET_RUN, open_instance
from ..resources.study import Study
from ..resources.study.workspace import Workspace
from .cluster import dask_scheduler, materialize_on_dask

_OUR_RUNS = {"tradewind/started_by": "runner"}


def sync_partitions(instance: dg.DagsterInstance, study: Study) -> None:
    """Make Dagster's partitions those that the study asks for."""
    for stage in all_stages().values():
        if stage.partitions:
            wanted = list(stage.partitions(study))
            instance.add_dynamic_partitions(stage.key, wanted)
            for key in set(instance.get_dynamic_partitions(stage.key)) - set(wanted):
                instance.delete_dynamic_partition(stage.key, key)


def selected_assets(select: str) -> set[str]:
    keys = set()
    for part in filter(None, map(str.strip, select.split(","))):
        try:
            found = dg.AssetSelection.from_string(part).resolve(all_assets())
        except Exception:  # Dagster's parser raises plain exceptions
            found = set()
        if not found:
            raise TradewindError(
                f"--select {part}: no such asset.{suggestion(part, all_stages())} "
                f"The assets are: {', '.join(all_stages())}."
            )
        keys |= {key.to_user_string() for key in found}
    return keys


def _waves(due: Sequence[Standing]) -> Iterator[list[Standing]]:
    """In turn, the partitions that wait for nothing, and the whole assets that one run can put in order."""
    waiting = list(due)
    while waiting:
        unfinished = {standing.asset for standing in waiting}
        wave = [s for s in waiting if s.partition and not ancestors(s.recipe.stage) & unfinished]
        if not wave:
            partitioned = {standing.asset for standing in waiting if standing.partition}
            # A run orders only the assets in it, and misses a dependency through one that is not due.
            skipped = {
                key for key, stage in all_stages().items() if ancestors(stage) & unfinished
            } - unfinished
            outside = partitioned | skipped
            blocked = [s for s in waiting if s.partition or ancestors(s.recipe.stage) & outside]
            wave = [standing for standing in waiting if standing not in blocked]
        yield wave
        waiting = [standing for standing in waiting if standing not in wave]


def materialize(due: list[Standing], workspace: Workspace, study: Study) -> None:
    with _history(workspace.store().root) as instance, ExitStack() as stack:
        sync_partitions(instance, study)
        scheduler = None
        if study.operations.dask and any(standing.partition for standing in due):
            scheduler = stack.enter_context(dask_scheduler(study.operations.dask))

        def in_process(keys: list[str], partition: str | None) -> None:
            dg.materialize(
                all_assets(),
                selection=keys,
                partition_key=partition,
                instance=instance,
                resources={"workspace": workspace},
                run_config=QUIET_RUN,
                tags=_OUR_RUNS,
            )

        for wave in _waves(due):
            if wave[0].partition is None:
                in_process([standing.asset for standing in wave], None)
            elif scheduler:
                materialize_on_dask(wave, workspace, instance, scheduler, _OUR_RUNS)
            else:
                for standing in wave:
                    in_process([standing.asset], standing.partition)


@contextmanager
def _history(store_root: Path) -> Iterator[dg.DagsterInstance]:
    try:
        with open_instance(store_root) as instance:
            # We hold the run lock, so any such run was killed; left open, it would block the UI's queue.
            unfinished = dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED], tags=_OUR_RUNS)
            for killed in instance.get_runs(unfinished):
                instance.report_run_failed(killed, "The process ended before the run did.")
            yield instance
    except DatabaseError as error:
        raise StoreError(
            f"Cannot write the run history in {store_root / 'dagster'}: {error.orig}. Earlier results are "
            "unchanged. If the disk is not full, delete that folder; it holds no results."
        ) from error
