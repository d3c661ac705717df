"""A database of a Brightway 2 or 2.5 project, with the databases that it draws on."""

import json
import logging
import math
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

from ....files.workers import idle_cores, map_in_workers
from ...brightway_project import DATABASE_FILE, brightway_unit, chosen, load_pickle, project_folder, reading
from .arrays import array_edges, array_file
from .graph import EDGES, NODES, PROCESS_TYPES, TAKES, TREATS, inventory_of

logger = logging.getLogger("tradewind")
_BATCH_ROWS = 5_000
_FEWEST_FOR_WORKERS = 300_000  # fewer are unpickled before a worker has started
_NO_UNCERTAINTY = (None,) * 5
_BACKENDS = ("sqlite", "iotable", "multifunctional", "functional_sqlite")
_MALFORMED = (InputError, KeyError, AttributeError, TypeError, ValueError, IndexError)


def brightway_files(path: Path, project: str | None) -> list[Path]:
    folder = project_folder(path, project)
    tables = [name for name, about in _databases(folder).items() if about["backend"] == "iotable"]
    return [folder / DATABASE_FILE, *filter(None, (array_file(folder, name) for name in tables))]


def read_brightway(path: Path, project: str | None, database: str | None, coverage: Coverage) -> Inventory:
    folder = project_folder(path, project)
    file, listed = folder / DATABASE_FILE, _databases(folder)
    notice = "Brightway keeps its records as pickles. Only plain data in them is loaded, and no code is run."
    logger.info(notice)
    with reading(file) as connection:
        types = connection.execute("SELECT DISTINCT database, coalesce(type, 'process') FROM activitydataset")
        likely = {name for name, kind in types if kind in (*PROCESS_TYPES, "multifunctional")}
        present = likely | {name for name, about in listed.items() if about["backend"] not in _BACKENDS}
        waiting = {chosen(database, sorted(likely or present), sorted(present), file, "database")}
        nodes, edges, done = [], [], set()
        while waiting:
            done.add(name := min(waiting))
            backend = _backend(name, listed.get(name, {}), folder, coverage)
            nodes.append(_frame(_nodes(connection, name, backend, file), NODES, file))
            edges.append(
                array_edges(connection, folder, name)
                if backend == "iotable"
                else _all_edges(connection, name, file)
            )
            waiting = (waiting | set(edges[-1]["input_database"].unique())) - done
    coverage.add_one("pickle read", notice, file.name, sum(frame.height for frame in (*nodes, *edges)))
    inventory = inventory_of(pl.concat(nodes), pl.concat(edges), coverage)
    if inventory.faults.height == inventory.processes.height:
        named = inventory.faults.join(inventory.processes, on="process_id").sort("name")
        name, fault = named.select("name", "fault").row(0)
        raise InputError(file, f"no process can be scored, such as {name!r}. {fault}")
    return inventory


def _databases(folder: Path) -> dict[str, dict[str, Any]]:
    if not (file := folder / "databases.json").is_file():
        return {}
    try:
        return {name: {"backend": "sqlite"} | about for name, about in json.loads(file.read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise InputError(file, f"cannot be read as Brightway's list of databases ({error})") from None


def _backend(database: str, about: dict[str, Any], folder: Path, coverage: Coverage) -> str:
    if (backend := about.get("backend", "sqlite")) not in _BACKENDS:
        cause = (
            f"the database {database!r} has the backend {backend!r}, and only {', '.join(_BACKENDS)} are read"
        )
        raise InputError(folder, cause)
    if backend == "multifunctional" and about.get("dirty"):
        reason = "It was edited after it was last allocated. Call its process() in Brightway, and run again."
        logger.warning("The allocation of %s may be outdated. %s", database, reason)
        coverage.add_one("allocation outdated", reason, database)
    return backend


def _all_edges(connection: sqlite3.Connection, database: str, file: Path) -> pl.DataFrame:
    query = "SELECT min(id), max(id), count(*) FROM exchangedataset WHERE output_database = ?"
    first, last, count = connection.execute(query, [database]).fetchone()
    if not count:
        return pl.DataFrame(schema=EDGES)
    parts = idle_cores() if count >= _FEWEST_FOR_WORKERS else 1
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


def _nodes(connection: sqlite3.Connection, database: str, backend: str, file: Path) -> Iterator[tuple]:
    query = "SELECT code, coalesce(type, 'process'), name, data FROM activitydataset WHERE database = ?"
    for code, kind, name, content in connection.execute(query, [database]):
        try:
            described = _described(load_pickle(content, file), code, backend)
        except _MALFORMED as error:
            described = _described({"name": name}, code, backend) | {"fault": _fault("Its record", error)}
        described |= {"database": database, "code": code, "type": kind}
        yield tuple(map(described.get, NODES))


def _described(node: dict[str, Any], code: str, backend: str) -> dict[str, Any]:
    location = node.get("location") or GLOBAL
    processor = node.get("processor") if backend == "functional_sqlite" else None
    share = node.get("allocation_factor") if processor else None
    return {
        "name": node.get("name") or code,
        "product": node.get("reference product") or (node.get("product") if processor else None),
        "location": location[-1] if isinstance(location, tuple | list) else location,
        "unit": brightway_unit(node.get("unit")) or UNKNOWN,
        "compartment": "::".join(map(str, node.get("categories") or ())),
        "activity_id": node.get("activity"),
        "aggregated": node.get("activity type") == "system terminated" or bool(node.get("aggregated")),
        "processor": processor[1] if processor else None,
        "share": None if share is None or math.isnan(share) else float(share),
        "parent": (node.get("mf_parent_key") or (None, None))[1],
    }


def _fault(record: str, error: Exception) -> str:
    return (
        f"{record} {error.cause}." if isinstance(error, InputError) else f"{record} is malformed ({error!r})."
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
        ends = (database, output, input_database, input_code)
        try:
            edge = load_pickle(content, file)
            if not math.isfinite(amount := float(edge["amount"])):
                raise ValueError(f"the amount is {amount}")
            about = (edge.get("production volume"), _mass(edge)) if kind == "production" else (None, None)
            spread = _NO_UNCERTAINTY
            if (law := edge.get("uncertainty type") or edge.get("uncertainty_type") or 0) > 1:
                spread = (law, edge.get("loc"), edge.get("scale"), edge.get("minimum"), edge.get("maximum"))
            role = TREATS if edge.get("functional") and kind in TAKES else kind
            yield (*ends, role, None, amount, *about, *spread)
        except _MALFORMED as error:
            fault = _fault(f"Its exchange with {input_database}/{input_code}", error)
            yield (*ends, kind, fault, 1.0, None, None, *_NO_UNCERTAINTY)


def _mass(edge: dict[str, Any]) -> float | None:
    properties = edge.get("properties")
    mass = properties.get("wet mass") if isinstance(properties, dict) else None
    return mass.get("amount") if isinstance(mass, dict) else mass
