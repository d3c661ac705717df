"""Keeping the history's databases open during a run, through SQLAlchemy's events.

For each of a step's forty statements, Dagster opens the database, compiles the SQL and closes it again,
upon which SQLite flushes its whole log.
"""

import os
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Dialect, Engine, event


@contextmanager
def reusing_connections(folder: Path) -> Iterator[None]:
    """For the SQLite files below `folder`. Other databases of the process are left alone."""
    pool = _Pool(folder)
    listeners = {"do_connect": pool.connect, "engine_connect": pool.share_statements}
    for name, listener in listeners.items():
        event.listen(Engine, name, listener)
    try:
        yield
    finally:
        for name, listener in listeners.items():
            event.remove(Engine, name, listener)
        pool.close()


class _Returning(sqlite3.Connection):
    idle: list["_Returning"] | None = None

    def close(self) -> None:
        if self.idle is None:
            super().close()
        else:
            self.idle.append(self)


class _Pool:
    def __init__(self, folder: Path) -> None:
        self._prefix = f"{folder.as_posix()}/"
        self._opened: list[_Returning] = []
        self._idle: dict[str, list[_Returning]] = defaultdict(list)
        self._statements: dict[Any, Any] = {}
        self._dialect: Dialect | None = None

    def connect(self, dialect: Dialect, _record: Any, arguments: list, _options: dict) -> _Returning | None:
        if dialect.name != "sqlite" or not self._holds(file := arguments[0]):
            return None
        with suppress(IndexError):
            return self._idle[file].pop()
        connection = sqlite3.connect(file, timeout=30, check_same_thread=False, factory=_Returning)
        self._opened.append(connection)
        connection.execute("PRAGMA synchronous = NORMAL")  # a power cut may then cost the last few events
        connection.idle = self._idle[file]
        return connection

    def share_statements(self, connection: Connection) -> None:
        """Compiled statements are kept by dialect, and each of Dagster's engines has one of its own."""
        if connection.dialect.name == "sqlite" and self._holds(connection.engine.url.database or ""):
            connection.dialect = self._dialect = self._dialect or connection.dialect
            connection.execution_options(compiled_cache=self._statements)

    def close(self) -> None:
        for connection in self._opened:
            connection.idle = None
            connection.close()

    def _holds(self, file: str) -> bool:
        return file.replace(os.sep, "/").startswith(self._prefix)
