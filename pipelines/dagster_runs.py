"""Turning due work into Dagster runs, recorded in the store's history."""

import gc
import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack

import dagster as dg

from tradewind.errors import TradewindError, suggestion

from ..assets.runtime.ahead import waits_for_reading
from ..assets.runtime.definition import all_assets
from ..assets.runtime.graph import all_stages, ancestors
from ..assets.runtime.versions import Standing
from ..resources.store.history import QUIET_RUN, DamagedHistoryError, open_instance
from ..resources.study import Study
from ..resources.study.workspace import Workspace
from .cluster import dask_scheduler, materialize_on_dask
from .dead_runs import RUNNER_TAGS, end_dead_runs
from .jobs import asset_jobs, attribute_runs, job_name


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
            # What is being read ahead gets the most time if all that can do without it comes first.
            if not all(waits_for_reading(s.recipe.stage) for s in blocked):
                wave = [s for s in wave if not waits_for_reading(s.recipe.stage)] or wave
        yield wave
        waiting = [standing for standing in waiting if standing not in wave]


def materialize(due: list[Standing], workspace: Workspace, study: Study) -> None:
    """For a caller that holds the run lock."""
    waves = list(_waves(due))
    try:
        try:
            _run_waves(waves, workspace, study)
        except DamagedHistoryError:
            _run_waves(waves, workspace, study)
    except dg.DagsterExecutionInterruptedError:  # what Dagster makes of Ctrl-C
        logging.getLogger("tradewind").warning("Stopped. The next run goes on from what was finished.")
        raise KeyboardInterrupt from None


def _run_waves(waves: list[list[Standing]], workspace: Workspace, study: Study) -> None:
    """Takes each wave off the list once it is done."""
    root = workspace.store().root
    with open_instance(root) as instance, ExitStack() as stack:
        # Dagster's events leave much garbage, and each full collection would go through all that is imported.
        gc.freeze()
        stack.callback(gc.unfreeze)
        end_dead_runs(instance, root, holding_run_lock=True)
        sync_partitions(instance, study)
        attribute_runs(instance)
        scheduler = None
        if study.operations.dask and any(wave[0].partition for wave in waves):
            scheduler = stack.enter_context(dask_scheduler(study.operations.dask))
        definitions = dg.Definitions(all_assets(), jobs=asset_jobs(), resources={"workspace": workspace})

        def in_process(some: Sequence[Standing]) -> None:
            definitions.resolve_job_def(job_name(some[0].recipe.stage)).execute_in_process(
                QUIET_RUN,
                instance,
                partition_key=some[0].partition,
                asset_selection=None if some[0].partition else [dg.AssetKey(s.asset) for s in some],
                tags=RUNNER_TAGS,
            )

        while waves:
            if waves[0][0].partition is None:
                in_process(waves[0])
            elif scheduler:
                materialize_on_dask(waves[0], workspace, instance, scheduler, RUNNER_TAGS)
            else:
                for standing in waves[0]:
                    in_process([standing])
            del waves[0]
