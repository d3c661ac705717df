"""Writing into a Brightway project: all of the export, or none of it."""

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

from tradewind.errors import TradewindError
from tradewind.lca.extract import Extract
from tradewind.units import unit_of

from ...sources.brightway_project import DATABASE_FILE, load_pickle
from .arrays import Ids, write_empty, write_inventory, write_method
from .records import biosphere_of, edge_rows, flow_nodes, node_row, process_nodes

with redirect_stdout(sys.stderr):  # Brightway logs to the standard output that it finds on import
    import bw2data as bd
    from bw2data.search import IndexManager

logger = logging.getLogger("tradewind")
_OURS = "Exported by Tradewind."


def write_project(
    extract: Extract,
    project: str,
    database: str,
    *,
    replace: bool,
    about: Mapping[str, str] | None = None,
    other_biospheres: bool = False,
) -> None:
    """With `other_biospheres`, the methods also cover the project's own flows of the same code and unit."""
    names = (database, biosphere_of(database))
    with _opened(project) as folder:
        _refuse_clashes(names, project, replace=replace)
        old_methods = [method for method in bd.methods if method[0] == database]
        with (
            _restored_on_failure(folder, names, old_methods),
            closing(sqlite3.connect(folder / DATABASE_FILE)) as connection,
        ):
            connection.execute("PRAGMA cache_size = -500000")  # 500 MB, for sorting the indexes
            nodes = process_nodes(extract, database), flow_nodes(extract, database)
            ids = _write_rows(connection, extract, nodes, names)
            _write_databases(extract, ids, nodes, names, about)
            same = _same_flows(connection, extract, names[1], folder) if other_biospheres else {}
            _write_methods(extract, dict(zip(ids.flows.tolist(), count())) | same, database, old_methods)
            connection.commit()


def _refuse_clashes(names: tuple[str, str], project: str, *, replace: bool) -> None:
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


def _write_rows(
    connection: sqlite3.Connection, extract: Extract, nodes: tuple[list[dict], ...], names: tuple[str, str]
) -> Ids:
    logger.info(
        "Writing %s exchanges",
        f"{extract.inputs.height + extract.emissions.height:,}",
        extra={"under_way": True},
    )
    connection.execute("BEGIN IMMEDIATE")
    # A node keeps its id when it is replaced, so that the user's databases which link to it stay valid.
    known = {
        (name, code): id_
        for name, code, id_ in connection.execute(
            "SELECT database, code, id FROM activitydataset WHERE database IN (?, ?)", names
        )
    }
    fresh = count(connection.execute("SELECT coalesce(max(id), 0) + 1 FROM activitydataset").fetchone()[0])
    every = [node for some in nodes for node in some]
    ids = [known.get((node["database"], node["code"])) or next(fresh) for node in every]
    # Building an index once is far faster than updating it for each of millions of rows.
    indexes = connection.execute(
        "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = 'exchangedataset' "
        "AND sql NOT NULL"
    ).fetchall()
    for name, _ in indexes:
        connection.execute(f'DROP INDEX "{name}"')
    connection.execute("DELETE FROM activitydataset WHERE database IN (?, ?)", names)
    connection.execute("DELETE FROM exchangedataset WHERE output_database IN (?, ?)", names)
    connection.executemany(
        "INSERT INTO activitydataset (id, data, code, database, location, name, product, type) "
        "VALUES (?,?,?,?,?,?,?,?)",
        map(node_row, ids, every),
    )
    connection.executemany(
        "INSERT INTO exchangedataset (data, input_database, input_code, output_database, output_code, type) "
        "VALUES (?,?,?,?,?,?)",
        edge_rows(extract, names[0]),
    )
    for _, statement in indexes:
        connection.execute(statement)
    return Ids.of(extract, np.array(ids))


def _write_databases(
    extract: Extract,
    ids: Ids,
    nodes: tuple[list[dict], ...],
    names: tuple[str, str],
    about: Mapping[str, str] | None,
) -> None:
    now = datetime.now().isoformat()
    bd.geomapping.add(extract.processes["location"].unique().to_list())
    for name, listed, depends in zip(names, nodes, ([names[1]], []), strict=True):
        state = {"number": len(listed), "modified": now, "processed": now, "dirty": False, "searchable": True}
        state |= {"tradewind": dict(about)} if about else {}
        bd.databases[name] = {"backend": "sqlite", "description": _OURS, "depends": depends, **state}
        index = IndexManager(bd.Database(name).filename)
        index.create()
        index.add_datasets(listed)
    write_inventory(extract, ids, bd.Database(names[0]).filepath_processed())
    write_empty(bd.Database(names[1]).filepath_processed())


def _same_flows(connection: sqlite3.Connection, extract: Extract, ours: str, folder: Path) -> dict[int, int]:
    """For the id of each such node in another database, the row of the extract's flows that it is."""
    rows = {code: row for row, code in enumerate(extract.flows["code"])}
    query = "SELECT id, code, data FROM activitydataset WHERE database != ? AND type NOT LIKE 'pro%'"
    return {
        id_: rows[code]
        for id_, code, data in connection.execute(query, [ours])
        if code in rows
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
def _restored_on_failure(folder: Path, names: tuple[str, str], methods: list[tuple]) -> Iterator[None]:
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
