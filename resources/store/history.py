"""Dagster's run history, kept inside the store so that the command line and the UI share it."""

import json
import logging
import re
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import dagster as dg
from filelock import FileLock
from platformdirs import user_cache_path
from sqlalchemy.exc import DatabaseError

from tradewind.errors import StoreError

from ..files.atomic import replacing
from .connections import reusing_connections
from .lease import LEASE
from .liveness import HISTORY
from .manifest import digest

logger = logging.getLogger("tradewind")
QUIET_RUN = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_SPECIAL_TO_DAGSTER = re.compile(r"[\[*?%#]")
# The plain error is what a missing table or column gives.
_DAMAGE = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class DamagedHistoryError(StoreError):
    """The history has been set aside; opening it again starts a new one."""


def _settings(home: Path) -> dict[str, Any]:
    return {
        "telemetry": {"enabled": False},
        "nux": {"enabled": False},
        # A backfill otherwise starts ten runs at once, each of which uses every core.
        "concurrency": {"runs": {"max_concurrent_runs": 2}},
        # Capturing standard output starts helper processes for every run, and the assets print nothing.
        "compute_logs": {
            "module": "dagster._core.storage.noop_compute_log_manager",
            "class": "NoOpComputeLogManager",
        },
        # As Dagster's manual configures it. The default makes a new database for every run.
        "event_log_storage": {
            "module": "dagster._core.storage.event_log",
            "class": "ConsolidatedSqliteEventLogStorage",
            "config": {"base_dir": str(home / "events")},
        },
    }


def dagster_home(store_root: Path) -> Path:
    """The history's folder, by a path that Dagster takes literally, with the settings in it."""
    home = store_root / HISTORY
    home.mkdir(exist_ok=True)
    if not (home / LEASE).exists():
        (home / LEASE).touch()
    if not _is_plain(home):
        home = _alias_of(home)
    with replacing(home / "dagster.yaml") as draft:  # anew, since the store may have moved
        settings = json.dumps(_settings(home), indent=2, ensure_ascii=False)
        draft.write_text(f"# Written by Tradewind at each start.\n{settings}\n", encoding="utf-8")
    return home


@contextmanager
def open_instance(store_root: Path) -> Iterator[dg.DagsterInstance]:
    """A history that is found damaged on opening is replaced; one that proves so later raises."""
    with _naming_failure(store_root), ExitStack() as stack:
        with FileLock(store_root / "history.lock"):  # or one that is being made would look damaged
            with suppress(DamagedHistoryError), _naming_failure(store_root):
                _probe(dagster_home(store_root))
            home = dagster_home(store_root)
            stack.enter_context(reusing_connections(home))
            # Given here as well, so that telemetry stays off whatever becomes of the file.
            instance = stack.enter_context(dg.DagsterInstance.local_temp(str(home), _settings(home)))
            instance.event_log_storage  # noqa: B018 (made on first use)
        yield instance


def _is_plain(path: Path) -> bool:
    """Dagster finds its settings by a pattern, and its databases by a URL."""
    return str(path).isprintable() and not _SPECIAL_TO_DAGSTER.search(str(path))


def _alias_of(home: Path) -> Path:
    alias = user_cache_path("tradewind") / "histories" / digest(str(home))
    if not _is_plain(alias):
        raise StoreError(f"Dagster cannot keep its history at {home}. Choose a --store without [ * ? % or #.")
    alias.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):
        alias.symlink_to(home, target_is_directory=True)
    alias.mkdir(exist_ok=True)  # where links need a privilege, as on Windows, the history stays here
    return alias


def _probe(home: Path) -> None:
    """Dagster adds this table last, and never completes an event log that it finds."""
    for file in home.glob("*/*.db"):
        with closing(sqlite3.connect(file, timeout=30)) as database:
            database.execute("SELECT * FROM alembic_version").fetchall()


@contextmanager
def _naming_failure(store_root: Path) -> Iterator[None]:
    try:
        yield
    except (DatabaseError, sqlite3.DatabaseError) as error:
        cause, place = getattr(error, "orig", error), store_root / HISTORY
        if getattr(cause, "sqlite_errorcode", 0) & 0xFF not in _DAMAGE:
            raise StoreError(
                f"Cannot write the run history in {place}: {cause}. Earlier results are unchanged."
            ) from error
        folder = dagster_home(store_root).resolve()
        aside = folder.rename(f"{folder}-damaged-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}")
        message = f"The run history was damaged ({cause}), and is set aside as {aside}. It holds no results."
        logger.warning("%s", message)
        raise DamagedHistoryError(message) from error
