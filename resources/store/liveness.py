"""Which runs in the history still have a process. Locks tell, since they end with it, even in a power cut."""

import sqlite3
from collections.abc import Collection
from contextlib import closing, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ..files.sqlite import read_only_uri
from .lease import hold_lease, without_readers

HISTORY = "dagster"
RUN_LOCK = "run.lock"
_held_until_exit: list[object] = []


def is_running(store_root: Path) -> bool:
    """Whether `tradewind run`, or the job that does the same, is writing to the store."""
    return _is_held(store_root / RUN_LOCK)


def announce_server(store_root: Path) -> None:
    """For each process in which Dagster loads the definitions, and from which it may start runs."""
    _held_until_exit.append(hold_lease(store_root / HISTORY))


def has_server(store_root: Path) -> bool:
    with without_readers(store_root / HISTORY) as alone:
        return not alone


def announce_worker(store_root: Path, run_id: str) -> None:
    """For the process that executes one run."""
    folder = store_root / HISTORY / "workers"
    if folder.parent.is_dir():
        folder.mkdir(exist_ok=True)
        lock = FileLock(folder / f"{run_id}.lock", thread_local=False)
        with suppress(Timeout):
            lock.acquire(timeout=1)
            _held_until_exit.append(lock)


def announced_workers(store_root: Path) -> dict[str, bool]:
    """By run id, whether its process lives."""
    return {file.stem: _is_held(file) for file in (store_root / HISTORY / "workers").glob("*.lock")}


def forget_workers(store_root: Path, run_ids: Collection[str]) -> None:
    for run_id in run_ids:
        with suppress(OSError):
            (store_root / HISTORY / "workers" / f"{run_id}.lock").unlink()


def may_have_open_runs(store_root: Path) -> bool:
    """A hint that spares a run with nothing to do the import of Dagster."""
    file = store_root / HISTORY / "history" / "runs.db"
    query = "SELECT 1 FROM runs WHERE status IN ('NOT_STARTED', 'STARTING', 'STARTED', 'CANCELING') LIMIT 1"
    try:
        with closing(sqlite3.connect(read_only_uri(file), uri=True)) as runs:
            return bool(runs.execute(query).fetchall())
    except sqlite3.Error:
        return file.exists()


def _is_held(file: Path) -> bool:
    try:
        with FileLock(file, blocking=False):
            return False
    except Timeout:
        return True
