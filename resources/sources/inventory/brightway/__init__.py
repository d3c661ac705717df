"""A database of a Brightway 2 or 2.5 project, with the databases that it draws on."""

import logging
import sqlite3
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory import Inventory
from tradewind.places.geography import GLOBAL
from tradewind.units import UNKNOWN

from ....files.workers import map_in_workers, worker_count
from ...brightway_project import DATABASE_FILE, chosen, load_pickle, project_folder, reading
from .graph import EDGES, NODES, PROCESS_TYPES, inventory_of

logger = logging.getLogger("tradewind")
_BATCH_ROWS = 5_000
_FEWEST_FOR_WORKERS = 300_000  # fewer are unpickled before a worker has started
_UNITS = {"ton": "metric ton"}  # Brightway's importers write "ton" for t, so here it is not ambiguous
_NO_UNCERTAINTY = (None,) * 5


def brightway_files(path: Path, project: str | None) -> list[Path]:
    return [project_folder(path, project) / DATABASE_FILE]


def read_brightway(path: Path, project: str | None, database: str | None, coverage: Coverage) -> Inventory:
    file = project_folder(path, project) / DATABASE_FILE
    notice = "Brightway keeps its records as pickles. Only plain data in them is loaded, and no code is run."
    logger.info(notice)
    with reading(file) as connection:
        query = "SELECT DISTINCT database FROM activitydataset WHERE coalesce(type, 'process') IN (?, ?)"
        with_processes = sorted(name for (name,) in connection.execute(query, PROCESS_TYPES))
        waiting = {chosen(database, with_processes, with_processes, file, "database")}
        nodes, edges, done = [], [], set()
        while waiting:
            done.add(name := min(waiting))
            nodes.append(_frame(_nodes(connection, name, file), NODES, file))
            edges.append(_all_edges(connection, name, file))
            waiting = (waiting | set(edges[-1]["input_database"].unique())) - done
    coverage.add_one("pickle read", notice, file.name, sum(frame.height for frame in (*nodes, *edges)))
    return inventory_of(pl.concat(nodes), pl.concat(edges), file, coverage)


def _all_edges(connection: sqlite3.Connection, database: str, file: Path) -> pl.DataFrame:
    query = "SELECT min(id), max(id), count(*) FROM exchangedataset WHERE output_database = ?"
    first, last, count = connection.execute(query, [database]).fetchone()
    if not count:
        return pl.DataFrame(schema=EDGES)
    parts = worker_count() if count >= _FEWEST_FOR_WORKERS else 1
    step = (last - first) // parts + 1
    jobs = [(file, database, start, start + step - 1) for start in range(first, last + 1, step)]
    return pl.concat(map_in_workers(_some_edges, jobs) if parts > 1 else map(_some_edges, jobs))


def _some_edges(job: tuple[Path, str, int, int]) -> pl.DataFrame:
    with reading(job[0]) as connection:
        return _frame(_edges(connection, *job), EDGES, job[0])


def _frame(rows: Iterator[tuple], schema: pl.Schema, file: Path) -> pl.DataFrame:
    # In small batches, the tuples die young and the garbage collector never has to walk them.
    batches = iter(lambda: list(islice(rows, _BATCH_ROWS)), [])
    columns = (list(zip(*batch, strict=True)) for batch in batches)
    try:
        parts = [pl.DataFrame(part, schema, orient="col", strict=False) for part in columns]
    except (KeyError, AttributeError, TypeError, ValueError, pl.exceptions.PolarsError) as error:
        raise InputError(file, f"holds a malformed record ({error!r})") from error
    return pl.concat([pl.DataFrame(schema=schema), *parts], rechunk=True)


def _nodes(connection: sqlite3.Connection, database: str, file: Path) -> Iterator[tuple]:
    query = "SELECT code, coalesce(type, 'process'), data FROM activitydataset WHERE database = ?"
    for code, kind, content in connection.execute(query, [database]):
        node = load_pickle(content, file)
        location = node.get("location") or GLOBAL
        yield (
            database,
            code,
            kind,
            node.get("name") or code,
            node.get("reference product"),
            location[-1] if isinstance(location, tuple | list) else location,
            _UNITS.get(unit := node.get("unit"), unit) or UNKNOWN,
            "::".join(map(str, node.get("categories") or ())),
            node.get("activity"),
            node.get("activity type") == "system terminated" or bool(node.get("aggregated")),
        )


def _edges(
    connection: sqlite3.Connection, file: Path, database: str, first: int, last: int
) -> Iterator[tuple]:
    # The plus keeps SQLite off its index, which would fetch the rows in scattered order.
    query = (
        "SELECT output_code, input_database, input_code, type, data FROM exchangedataset "
        "WHERE +output_database = ? AND id BETWEEN ? AND ?"
    )
    for output, input_database, input_code, kind, content in connection.execute(
        query, [database, first, last]
    ):
        edge = load_pickle(content, file)
        about = (edge.get("production volume"), _mass(edge)) if kind == "production" else (None, None)
        spread = _NO_UNCERTAINTY
        if (law := edge.get("uncertainty type", edge.get("uncertainty_type", 0))) > 1:
            spread = (law, edge.get("loc"), edge.get("scale"), edge.get("minimum"), edge.get("maximum"))
        yield (database, output, input_database, input_code, kind, float(edge["amount"]), *about, *spread)


def _mass(edge: dict[str, Any]) -> float | None:
    properties = edge.get("properties")
    mass = properties.get("wet mass") if isinstance(properties, dict) else None
    return mass.get("amount") if isinstance(mass, dict) else mass
