"""Dagster's run history, kept inside the store so that the command line and the UI share it."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path

import dagster as dg
import sqlalchemy
from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage

from ..files.atomic import replacing

QUIET_RUN = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_SETTINGS = """\
# Written by Tradewind at each start.
telemetry:
  enabled: false
nux:
  enabled: false
# A backfill otherwise starts ten runs at once, each of which uses every core.
concurrency:
  runs:
    max_concurrent_runs: 2
# Capturing standard output starts helper processes for every run, and the assets print nothing.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
event_log_storage:
  module: {module}
  class: EventLog
  config:
    base_dir: {folder}
"""


class EventLog(ConsolidatedSqliteEventLogStorage):
    """Dagster makes a new engine, and compiles its SQL anew, for every event. This keeps one."""

    @cached_property
    def _engine(self) -> sqlalchemy.Engine:
        address = sqlalchemy.URL.create("sqlite", database=self.get_db_path())
        return sqlalchemy.create_engine(address, poolclass=sqlalchemy.NullPool, connect_args={"timeout": 30})

    @contextmanager
    def _connect(self) -> Iterator[sqlalchemy.Connection]:
        with self._engine.begin() as connection:
            yield connection

    def has_table(self, table_name: str) -> bool:
        return sqlalchemy.inspect(self._engine).has_table(table_name)


def dagster_home(store_root: Path) -> Path:
    home = store_root / "dagster"
    home.mkdir(exist_ok=True)
    # The folder has to be absolute, and the store may have moved.
    with replacing(home / "dagster.yaml") as draft:
        draft.write_text(_SETTINGS.format(module=__name__, folder=json.dumps(str(home / "events"))), "utf-8")
    return home


@contextmanager
def open_instance(store_root: Path) -> Iterator[dg.DagsterInstance]:
    home = dagster_home(store_root)
    with dg.DagsterInstance.from_config(str(home)) as instance:
        instance.event_log_storage  # noqa: B018 (made on first use)
        # SQLite flushes its whole log whenever the last connection closes, which is after every event.
        with closing(sqlite3.connect(home / "events" / "event_log.db")) as idle:
            idle.execute("SELECT count(*) FROM sqlite_master").fetchall()
            yield instance
