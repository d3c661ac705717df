"""Materializing what is missing or stale, in this process."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

from tradewind.errors import StoreError, TradewindError, suggestion

from ..assets.framework import all_stages
from ..assets.framework.versions import Standing, survey, unwanted
from ..resources.instance import open_instance
from ..resources.store import StoreWriter
from ..resources.study import Study, load_study
from ..resources.workspace import Workspace
from .commands.options import DEFAULT_STORE
from .definitions import build_definitions

logger = logging.getLogger("tradewind")
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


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
    loaded = load_study(Path(study) if study else None, overrides)
    writer = StoreWriter(store)
    workspace = Workspace(
        study_file=str(loaded.file),
        store_directory=str(writer.root),
        overrides=list(overrides),
        tidy_each_step=False,
    )
    definitions = build_definitions(workspace)
    chosen = _selected(definitions, select) if select else None
    writer.create()
    with _sole_run(writer.root):
        due = _due(survey(loaded, writer.root), chosen)
        try:
            if due:
                _materialize(due, definitions, loaded, writer.root)
            if chosen is None:
                manifest = writer.create()
                writer.forget([id_ for s in all_stages().values() for id_ in unwanted(s, loaded, manifest)])
        except BaseException:
            with suppress(StoreError):  # the first failure is the one to show
                writer.tidy()
            raise
        writer.tidy()
    return list(dict.fromkeys(standing.asset for standing in due))


def sync_partitions(instance: dg.DagsterInstance, study: Study) -> None:
    """Make Dagster's partitions those that the study asks for."""
    for stage in all_stages().values():
        if stage.partitions:
            wanted = stage.partitions(study)
            instance.add_dynamic_partitions(stage.key, wanted)
            for key in set(instance.get_dynamic_partitions(stage.key)) - set(wanted):
                instance.delete_dynamic_partition(stage.key, key)


def _selected(definitions: dg.Definitions, select: str) -> set[str]:
    graph, keys = definitions.resolve_asset_graph(), set()
    for part in filter(None, map(str.strip, select.split(","))):
        try:
            found = dg.AssetSelection.from_string(part).resolve(graph)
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


def batches(due: Sequence[Standing]) -> Iterator[tuple[list[str], str | None]]:
    """Assets and partition of each Dagster run, in order. A run has one partition key, or none."""
    waiting = list(due)
    while waiting:
        blocked = {standing.asset for standing in waiting if standing.partition is not None}
        free = [s for s in waiting if not all_stages()[s.asset].ancestors() & blocked]
        if plain := [standing for standing in free if standing.partition is None]:
            yield [standing.asset for standing in plain], None
        yield from (([s.asset], s.partition) for s in free if s.partition is not None)
        waiting = [standing for standing in waiting if standing not in free]


def _materialize(due: list[Standing], definitions: dg.Definitions, study: Study, store_root: Path) -> None:
    assets = [asset for asset in definitions.assets or () if isinstance(asset, dg.AssetsDefinition)]
    resources: Mapping[str, object] = definitions.resources or {}
    with open_instance(store_root) as instance:
        sync_partitions(instance, study)
        for keys, partition in batches(due):
            dg.materialize(
                assets,
                selection=keys,
                partition_key=partition,
                instance=instance,
                resources=resources,
                run_config=_QUIET,
            )


@contextmanager
def _sole_run(store_root: Path) -> Iterator[None]:
    lock = FileLock(store_root / "run.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        logger.warning("Another run is writing to %s; waiting for it to end.", store_root)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
