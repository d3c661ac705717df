"""Materializing what is missing or stale."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout
from sqlalchemy.exc import DatabaseError

from tradewind.errors import StoreError, TradewindError, suggestion

from ..assets.framework import all_stages
from ..assets.framework.definition import all_assets
from ..assets.framework.versions import Standing, survey, unwanted
from ..resources.instance import QUIET_RUN, open_instance
from ..resources.study import EXAMPLE_STUDY, Study
from ..resources.workspace import Workspace
from .cluster import dask_scheduler, materialize_on_dask
from .commands.options import DEFAULT_STORE

logger = logging.getLogger("tradewind")
_RUN_LOCK = "run.lock"
_OUR_RUNS = {"tradewind/started_by": "runner"}


def run(
    study: Path | str | None = None,
    store: Path | str = DEFAULT_STORE,
    *,
    overrides: Sequence[str] = (),
    select: str | None = None,
) -> list[str]:
    """Build a study into a store, and return the keys of the assets that ran.

    Args:
        study: the study file; by default the built-in example.
        overrides: settings as `KEY=VALUE`, such as `"regionalize.cutoff=0.9"`.
        select: assets to run even if fresh, in Dagster's selection syntax. Upstream assets run only if
            they are missing or stale, and downstream ones not at all.
    """
    last = None if study else Workspace.last_used(store)
    if last and Path(last.study_file).parts[-3:] != EXAMPLE_STUDY.parts[-3:]:
        raise StoreError(
            f"{store} holds the study {last.study_file}, which the built-in example would replace. "
            "Name that study, or choose another --store."
        )
    return refresh(Workspace.of(study, store, overrides), select)


def refresh(workspace: Workspace, select: str | None = None) -> list[str]:
    study, store = workspace.study(), workspace.store()
    chosen = _selected(select) if select else None
    store.create()
    with _sole_run(store.root):
        due = _due(survey(study, store.root), chosen)
        try:
            if due:
                _materialize(due, workspace.with_changes(tidy_each_step=False), study)
            if chosen is None:
                manifest = store.create()
                store.forget(
                    [id_ for stage in all_stages().values() for id_ in unwanted(stage, study, manifest)]
                )
        except BaseException:
            with suppress(StoreError):  # the first failure is the one to show
                store.tidy()
            raise
        store.tidy()
        workspace.remember()
    return list(dict.fromkeys(standing.asset for standing in due))


def is_running(store_root: Path) -> bool:
    try:
        with FileLock(store_root / _RUN_LOCK, blocking=False):
            return False
    except Timeout:
        return True


def sync_partitions(instance: dg.DagsterInstance, study: Study) -> None:
    """Make Dagster's partitions those that the study asks for."""
    for stage in all_stages().values():
        if stage.partitions:
            wanted = list(stage.partitions(study))
            instance.add_dynamic_partitions(stage.key, wanted)
            for key in set(instance.get_dynamic_partitions(stage.key)) - set(wanted):
                instance.delete_dynamic_partition(stage.key, key)


def _selected(select: str) -> set[str]:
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


def _due(standings: list[Standing], chosen: set[str] | None) -> list[Standing]:
    if chosen is None:
        return [standing for standing in standings if standing.state != "fresh"]
    needed = {ancestor for key in chosen for ancestor in all_stages()[key].ancestors()}
    return [s for s in standings if s.asset in chosen or (s.asset in needed and s.state != "fresh")]


def _waves(due: Sequence[Standing]) -> Iterator[list[Standing]]:
    """In turn, the partitions that wait for nothing, and the whole assets that wait for no partition."""
    waiting = list(due)
    while waiting:
        unfinished = {standing.asset for standing in waiting}
        wave = [s for s in waiting if s.partition and not s.recipe.stage.ancestors() & unfinished]
        if not wave:
            partitioned = {standing.asset for standing in waiting if standing.partition}
            blocked = [s for s in waiting if s.partition or s.recipe.stage.ancestors() & partitioned]
            wave = [standing for standing in waiting if standing not in blocked]
        yield wave
        waiting = [standing for standing in waiting if standing not in wave]


def _materialize(due: list[Standing], workspace: Workspace, study: Study) -> None:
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


@contextmanager
def _sole_run(store_root: Path) -> Iterator[None]:
    if is_running(store_root):
        logger.warning("Another run is writing to %s; waiting for it to end.", store_root)
    with FileLock(store_root / _RUN_LOCK):
        yield
