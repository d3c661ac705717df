"""A shared lock that readers hold, so that no file is cleared away under them.

SQLite supplies it: its locks work on every platform, between threads too, and end with their process.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..files.sqlite import read_only_uri

LEASE = "readers.lock"


def hold_lease(root: Path) -> sqlite3.Connection:
    """Held until the connection is closed. Needs no right to write."""
    file = root / LEASE
    target = read_only_uri(file.resolve()) if file.exists() else ":memory:"
    connection = sqlite3.connect(target, uri=True, timeout=60, isolation_level=None, check_same_thread=False)
    connection.execute("BEGIN")
    connection.execute("SELECT count(*) FROM sqlite_master").fetchall()
    return connection


@contextmanager
def without_readers(root: Path) -> Iterator[bool]:
    """Yield whether nobody reads the store; if so, new readers wait for the block to end."""
    with closing(sqlite3.connect(root / LEASE, timeout=0, isolation_level=None)) as connection:
        try:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN EXCLUSIVE")
            alone = True
        except sqlite3.OperationalError:
            alone = False
        yield alone
