"""Writing into a Brightway project: all of the export, or none of it."""

import dataclasses
import logging
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, redirect_stdout
from datetime import datetime
from itertools import count
from pathlib import Path

import numpy as np
import polars as pl

from tradewind.errors import TradewindError
from tradewind.lca.extract import Extract
from tradewind.threads import prefetched, together
from tradewind.units import unit_of

from ...sources.brightway_project import DATABASE_FILE, load_pickle
from .arrays import Ids, write_empty, write_inventory, write_method
from .records import biosphere_of, edge_rows, flow_nodes, node_rows, process_nodes
from .tables import fill_search_index, replace_rows, transaction

with redirect_stdout(sys.stderr):  # Brightway logs to the standard output that it finds on import
    import bw2data as bd
    from bw2data.search import IndexManager
    from bw2data.search.schema import BW2Schema

logger = logging.getLogger("tradewind")
_OURS = "Exported by Tradewind."
_MOST_PADDING = 12_000


def write_project(
    extract: Extract,
    project: str,
    database: str,
    *,
    replace: bool,
    about: Mapping[str, str] | None = None,
    other_biospheres: bool = False,
    by_place: bool = False,
) -> None:
    """Write `database`, its biosphere and its methods.

    Args:
        other_biospheres: let the methods also cover the project's own flows of the same code and unit.
        by_place: write a database for each place. The processes must not have inputs.
    """
    parts = _by_place(extract, database) if by_place else {database: extract}
    biosphere = biosphere_of(database)
    with _opened(project) as folder:
        earlier = [name for name in bd.databases if bd.databases[name].get("export") == database]
        names = list(dict.fromkeys([database, biosphere, *parts, *earlier]))
        _refuse_clashes(names, project, replace=replace)
        old_methods = [method for method in bd.methods if method[0] == database]
        nodes = {name: process_nodes(part, name) for name, part in parts.items()}
        nodes[biosphere] = flow_nodes(extract, database)
        every = [node for some in nodes.values() for node in some]
        with closing(sqlite3.connect(folder / DATABASE_FILE)) as connection:
            _refuse_orphans(connection, nodes, names)
            numbers = _node_ids(connection, every, names)
            same = _same_flows(connection, extract, names, folder) if other_biospheres else {}
        ids = Ids.of(pl.concat(part.processes["process_key"] for part in parts.values()), np.array(numbers))
        exchanges = extract.inputs.height + extract.emissions.height
        logger.info("Writing %s exchanges", f"{exchanges:,}", extra={"under_way": True})
        edges = (rows for name, part in parts.items() for rows in edge_rows(part, name, biosphere))
        with _restored_on_failure(folder, names, old_methods), transaction(folder / DATABASE_FILE) as cursor:
            rows = node_rows(numbers, every)
            together(
                lambda: replace_rows(cursor, names, rows, prefetched(edges)), lambda: _make_searchable(nodes)
            )
            _write_databases(parts, ids, nodes, names, {"export": database, **(about or {})})
            _write_methods(extract, dict(zip(ids.flows.tolist(), count())) | same, database, old_methods)


def _refuse_clashes(names: list[str], project: str, *, replace: bool) -> None:
    if bd.projects.dataset.is_sourced or not bd.projects.twofive:
        raise TradewindError(
            f"The project {project!r} keeps revisions or is in Brightway 2's format. Export to a new one."
        )
    present = [bd.databases[name] for name in names if name in bd.databases]
    present += [bd.methods[method] for method in bd.methods if method[0] == names[0]]
    if any(metadata.get("description") != _OURS for metadata in present):
        raise TradewindError(
            f"The project {project!r} has a database or methods of its own named {names[0]!r}. "
            "Choose another --database."
        )
    if present and not replace:
        raise TradewindError(
            f"The project {project!r} has the database {names[0]!r} already. "
            "Use --replace, or another --database."
        )


def _refuse_orphans(connection: sqlite3.Connection, nodes: dict[str, list[dict]], names: list[str]) -> None:
    """Replacing an export must not take away a node that a database of the user's links to."""
    written = {(name, node["code"]) for name, listed in nodes.items() for node in listed}
    query = "SELECT DISTINCT input_database, input_code FROM exchangedataset WHERE output_database = ?"
    for own in sorted(set(bd.databases).difference(names)):
        for name, code in connection.execute(query, [own]):
            if name in names and (name, code) not in written:
                raise TradewindError(
                    f"Your database {own!r} draws on {name!r} for the node {code}, which this export would "
                    "remove. Select it too, or choose another --database."
                )


def _by_place(extract: Extract, database: str) -> dict[str, Extract]:
    """bw2calc loads only the databases that a foreground draws on, but each of those whole."""
    homes = extract.processes.select("process_key", "location")
    emissions = extract.emissions.join(homes, on="process_key", maintain_order="left")
    emitted = emissions.partition_by("location", as_dict=True, include_key=False)
    return {
        f"{database} {place[0]}": dataclasses.replace(
            extract, processes=processes, emissions=emitted.get(place, extract.emissions.clear())
        )
        for place, processes in sorted(extract.processes.partition_by("location", as_dict=True).items())
    }


def _node_ids(connection: sqlite3.Connection, nodes: list[dict], names: list[str]) -> list[int]:
    """A node keeps its id when it is replaced, so that the user's databases which link to it stay valid."""
    query = (
        f"SELECT database, code, id FROM activitydataset WHERE database IN ({', '.join('?' * len(names))})"
    )
    known = {(name, code): id_ for name, code, id_ in connection.execute(query, names)}
    fresh = count(connection.execute("SELECT coalesce(max(id), 0) + 1 FROM activitydataset").fetchone()[0])
    return [known.get((node["database"], node["code"])) or next(fresh) for node in nodes]


def _make_searchable(nodes: dict[str, list[dict]]) -> None:
    for name, listed in nodes.items():
        index = IndexManager(bd.Database(name).filename)
        index.create()
        fill_search_index(index.path, BW2Schema._meta.table_name, listed)


def _write_databases(
    parts: dict[str, Extract], ids: Ids, nodes: dict[str, list[dict]], names: list[str], about: dict[str, str]
) -> None:
    now, biosphere = datetime.now().isoformat(), names[1]
    bd.geomapping.add(sorted({place for part in parts.values() for place in part.processes["location"]}))
    for name in set(names).intersection(bd.databases).difference(nodes):
        bd.Database(name).filepath_processed().unlink(missing_ok=True)
        # `del bd.databases[name]` would wait for the transaction that is open.
        del bd.databases.data[name]
    for name, listed in nodes.items():
        state = {"number": len(listed), "modified": now, "processed": now, "dirty": False, "searchable": True}
        depends = [biosphere] * (name in parts)
        bd.databases[name] = {"backend": "sqlite", "description": _OURS, "depends": depends, **state, **about}
    # bw2calc finds a database's ids by bisection only if it has more entries than a tenth of all processes
    # loaded. Otherwise it scans: 5 s instead of 0.1 s for twenty places.
    least = min(sum(part.processes.height for part in parts.values()) // 9, _MOST_PADDING)
    for name, part in parts.items():
        write_inventory(part, ids, bd.Database(name).filepath_processed(), least)
    write_empty(bd.Database(biosphere).filepath_processed())


def _same_flows(
    connection: sqlite3.Connection, extract: Extract, ours: list[str], folder: Path
) -> dict[int, int]:
    """For the id of each such node in another database, the row of the extract's flows that it is."""
    rows = {code: row for row, code in enumerate(extract.flows["code"])}
    query = "SELECT id, database, code, data FROM activitydataset WHERE type NOT LIKE 'pro%'"
    return {
        id_: rows[code]
        for id_, database, code, data in connection.execute(query)
        if code in rows
        and database not in ours
        and unit_of(load_pickle(data, folder).get("unit") or "") == unit_of(extract.flows["unit"][rows[code]])
    }


def _write_methods(extract: Extract, flows: dict[int, int], database: str, old: list[tuple]) -> None:
    """`flows` has the row of the extract's flows for the id of each node to characterize."""
    ids = np.array(list(flows), np.int64)
    for name in old:
        del bd.methods[name]  # pyright: ignore[reportArgumentType]
    for (method, category, unit, _), factors in zip(
        extract.categories.iter_rows(), extract.factors[list(flows.values())].T, strict=True
    ):
        written, used = bd.Method((database, method, category)), factors.nonzero()
        written.register(unit=unit, description=_OURS)
        written.write(list(zip(ids[used].tolist(), factors[used].tolist(), strict=True)), process=False)
        write_method(factors, ids, written.filepath_processed(), bd.geomapping["GLO"])


@contextmanager
def _opened(project: str) -> Iterator[Path]:
    """The project's folder. One made for a failed export goes again, and the current project is restored."""
    before, is_new = bd.projects.current, project not in bd.projects
    bd.projects.set_current(project, update=False)
    try:
        yield Path(bd.projects.dir)
    except BaseException as error:
        if is_new:
            bd.projects.delete_project(project, delete_dir=True)
        if isinstance(error, sqlite3.Error | OSError):
            raise TradewindError(
                f"The export failed ({error}). The project {project!r} is as it was."
            ) from error
        raise
    finally:
        bd.projects.set_current(before, update=False)


@contextmanager
def _restored_on_failure(folder: Path, names: list[str], methods: list[tuple]) -> Iterator[None]:
    """SQLite undoes its own part. This undoes the files around it."""
    stems = tuple(bd.Database(name).filename for name in names) + tuple(
        bd.Method(name).filename for name in methods
    )

    def files() -> set[Path]:
        return {
            file
            for part in ("*", "processed/*", "intermediate/*", "search/*")
            for file in folder.glob(part)
            if file.is_file()
        }

    before = files()
    touched = [
        f
        for f in before
        if f.name.startswith(stems) or (f.parent == folder and f.suffix in (".json", ".pickle"))
    ]
    with tempfile.TemporaryDirectory(dir=folder.parent) as spare:
        copies = {file: shutil.copy2(file, Path(spare) / str(number)) for number, file in enumerate(touched)}
        try:
            yield
        except BaseException:
            for file in files() - before:
                file.unlink()
            for file, copy in copies.items():
                Path(copy).replace(file)
            raise
