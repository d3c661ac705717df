"""Ending runs whose process is gone. Left open, they would fill the UI's queue for good."""

import time
from pathlib import Path

import dagster as dg

from ..resources.store.liveness import announced_workers, forget_workers, has_server, is_running

RUNNER_TAGS = {"tradewind/started_by": "runner"}
_STATUS = dg.DagsterRunStatus
_OPEN = [_STATUS.NOT_STARTED, _STATUS.STARTING, _STATUS.STARTED, _STATUS.CANCELING]
_SECONDS_TO_START = 600
"""How long a run that a live server launched may take to announce its process."""


def end_dead_runs(instance: dg.DagsterInstance, store_root: Path, *, holding_run_lock: bool = False) -> None:
    gone = {run_id for run_id, lives in announced_workers(store_root).items() if not lives}
    records = instance.get_run_records(dg.RunsFilter(statuses=_OPEN))
    # Asked after the runs are listed, so that none is judged by how things stood before it began.
    workers, served = announced_workers(store_root), has_server(store_root)
    runner_lives = not holding_run_lock and is_running(store_root)
    for record in records:
        run = record.dagster_run
        if RUNNER_TAGS.items() <= run.tags.items():
            lives = runner_lives
        elif run.status is _STATUS.NOT_STARTED:  # the scheduler submits it when it comes back
            lives = True
        else:
            is_young = time.time() - record.update_timestamp.timestamp() < _SECONDS_TO_START
            lives = workers.get(run.run_id) or (served and is_young and run.run_id not in gone)
        if not lives and (now := instance.get_run_by_id(run.run_id)) and not now.is_finished:
            instance.report_run_failed(now, "The process ended before the run did.")
    forget_workers(store_root, gone)
