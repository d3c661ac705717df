"""Brightway's SQLite files, written in bulk. Arrow's driver takes rows twice as fast as Python's."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import pyarrow as pa
from adbc_driver_sqlite import dbapi

from ...files.workers import worker_count
from .records import SEARCH_COLUMNS, search_row

# Brightway makes these only when it writes a database itself. Without them, each look-up reads every edge.
_EDGE_INDEXES = {f"exchangedataset_{end}": f"({end}_database, {end}_code)" for end in ("input", "output")}
_NODE_INDEX = "CREATE UNIQUE INDEX IF NOT EXISTS activitydataset_key ON activitydataset (database, code)"


@contextmanager
def transaction(file: Path) -> Iterator[dbapi.Cursor]:
    """Nothing else in this process may touch the file meanwhile: two copies of SQLite share no locks."""
    try:
        with dbapi.connect(str(file)) as connection, connection.cursor() as cursor:
            for setting in ("busy_timeout = 5000", "cache_size = -100000", f"threads = {worker_count()}"):
                cursor.execute(f"PRAGMA {setting}").fetchall()
            yield cursor
            connection.commit()
    except dbapi.Error as error:
        raise sqlite3.Error(str(error)) from error


def replace_rows(
    cursor: dbapi.Cursor, databases: Sequence[str], nodes: pa.Table, edges: Iterable[pa.Table]
) -> None:
    # Building an index once is far faster than updating it for each of millions of rows.
    for index in _EDGE_INDEXES:
        cursor.execute(f"DROP INDEX IF EXISTS {index}")
    among = f"IN ({', '.join('?' * len(databases))})"
    cursor.execute(f"DELETE FROM activitydataset WHERE database {among}", databases)
    cursor.execute(f"DELETE FROM exchangedataset WHERE output_database {among}", databases)
    cursor.adbc_ingest("activitydataset", nodes, mode="append")
    for rows in edges:
        cursor.adbc_ingest("exchangedataset", rows, mode="append")
    cursor.execute(_NODE_INDEX)
    for index, columns in _EDGE_INDEXES.items():
        cursor.execute(f"CREATE INDEX {index} ON exchangedataset {columns}")


def fill_search_index(file: str, table: str, nodes: Iterable[dict]) -> None:
    statement = (
        f"INSERT INTO {table} ({', '.join(SEARCH_COLUMNS)}) VALUES ({', '.join('?' * len(SEARCH_COLUMNS))})"
    )
    with closing(sqlite3.connect(file)) as connection, connection:
        connection.executemany(statement, map(search_row, nodes))
