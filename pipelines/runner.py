"""Materializing what is missing or stale."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock

from tradewind.errors import StoreError

from ..assets.runtime.ahead import reading_ahead
from ..assets.runtime.graph import all_stages, ancestors
from ..assets.runtime.versions import Standing, retired, survey, unwanted
from ..resources.store.liveness import RUN_LOCK, is_running, may_have_open_runs
from ..resources.study import EXAMPLE_STUDY
from ..resources.study.workspace import Workspace
from .commands.options import DEFAULT_STORE

logger = logging.getLogger("tradewind")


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
    if last and Path(last.study_file) != EXAMPLE_STUDY:
        raise StoreError(
            f"{store} holds the study {last.study_file}, which the built-in example would replace. "
            "Name that study, or choose another --store."
        )
    return refresh(Workspace.of(study, store, overrides), select)


def refresh(workspace: Workspace, select: str | None = None) -> list[str]:
    study, store = workspace.study(), workspace.store()
    chosen = None
    if select:
        from .dagster_runs import selected_assets

        chosen = selected_assets(select)
    store.create()
    with _sole_run(store.root):
        due = _due(survey(study, store.root), chosen)
        try:
            if due or may_have_open_runs(store.root):
                with reading_ahead([standing.recipe for standing in due], workspace, study):
                    from .dagster_runs import materialize  # a run with nothing to do is spared this import

                    materialize(due, replace(workspace, tidy_each_step=False), study)
            if chosen is None:
                manifest = store.create()
                dropped = [id_ for stage in all_stages().values() for id_ in unwanted(stage, study, manifest)]
                store.forget([*dropped, *retired(manifest)])
        except BaseException:
            with suppress(StoreError):  # the first failure is the one to show
                store.tidy()
            raise
        store.tidy()
        workspace.remember()
    return list(dict.fromkeys(standing.asset for standing in due))


def _due(standings: list[Standing], chosen: set[str] | None) -> list[Standing]:
    if chosen is None:
        return [standing for standing in standings if standing.state != "fresh"]
    needed = {ancestor for key in chosen for ancestor in ancestors(all_stages()[key])}
    return [s for s in standings if s.asset in chosen or (s.asset in needed and s.state != "fresh")]


@contextmanager
def _sole_run(store_root: Path) -> Iterator[None]:
    if is_running(store_root):
        logger.warning("Another run is writing to %s; waiting for it to end.", store_root)
    with FileLock(store_root / RUN_LOCK):
        yield
