"""Inserting millions of rows into SQLite."""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import polars as pl

_ROWS_AT_ONCE = 1_000


def insert(
    connection: sqlite3.Connection, table: str, rows: pl.DataFrame, shared: Mapping[str, str] | None = None
) -> None:
    """`shared` has the columns that are the same in all rows.

    Many rows go in one statement, which SQLite runs without coming back to Python.
    """
    shared, width = shared or {}, rows.width
    columns = ", ".join(f'"{name}"' for name in (*rows.columns, *shared))
    selected = ", ".join([*(f"column{number + 1}" for number in range(width)), *"?" * len(shared)])
    one_row = f"({','.join('?' * width)})"
    allowed = (connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) - len(shared)) // width
    values: list[object] = [None] * (rows.height * width)
    for at, column in enumerate(rows):
        values[at::width] = column.to_list()
    step = min(allowed, _ROWS_AT_ONCE) * width
    for start in range(0, len(values), step):
        some = values[start : start + step]
        listed = ",".join([one_row] * (len(some) // width))
        connection.execute(
            f'INSERT INTO "{table}" ({columns}) SELECT {selected} FROM (VALUES {listed})',
            [*shared.values(), *some],
        )


@contextmanager
def without_indexes(connection: sqlite3.Connection, table: str) -> Iterator[None]:
    """Building an index once is far faster than updating it for each row. Use it inside a transaction."""
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = ? AND sql NOT NULL"
    indexes = connection.execute(query, [table]).fetchall()
    for name, _ in indexes:
        connection.execute(f'DROP INDEX "{name}"')
    yield
    for _, statement in indexes:
        connection.execute(statement)
