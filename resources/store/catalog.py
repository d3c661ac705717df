"""DuckDB views on the store's Parquet files."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING
from uuid import uuid4

from tradewind.tables import all_tables
from tradewind.tables.scenario import SCENARIO_SCORES, SCENARIO_VALUES

from ..files.atomic import replacing
from .manifest import Records, digest
from .scenario_scores import ROWS_IN_SQL

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

CATALOG = "tradewind.duckdb"


def files_by_table(root: Path, records: Records) -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {}
    for _, record in sorted(records.items()):
        for table, file in record.files.items():
            files.setdefault(table, []).append(root / file)
    return files


def connect(database: str = ":memory:") -> "DuckDBPyConnection":
    import duckdb  # a look-up of stored scores should not pay for this import

    offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    return duckdb.connect(database, config={**offline})


def create_views(connection: "DuckDBPyConnection", root: Path, records: Records) -> None:
    """Every declared table has a view with its declared columns, whatever the files hold."""
    connection.execute("CREATE SCHEMA internal")
    files = files_by_table(root, records)
    # That view draws on others, so it comes last.
    for name, table in sorted(all_tables().items(), key=lambda item: item[1] is SCENARIO_SCORES):
        columns = zip(table.names, connection.from_arrow(table.empty().to_arrow()).types, strict=True)
        nulls = ", ".join(f'NULL::{kind} AS "{column}"' for column, kind in columns)
        source = f"SELECT {nulls} WHERE false"
        if name in files:
            source += f" UNION ALL BY NAME {_rows_of(files[name])}"
        if table is SCENARIO_SCORES and SCENARIO_VALUES.name in files:
            source += f" UNION ALL BY NAME {ROWS_IN_SQL}"
        schema = "internal" if table.internal else "main"
        declared = ", ".join(f'"{column}"' for column in table.names)
        connection.execute(f'CREATE VIEW {schema}."{name}" AS SELECT {declared} FROM ({source})')
    for name in sorted(files.keys() - all_tables().keys()):  # working tables of an earlier release
        quoted = name.replace('"', '""')
        connection.execute(f'CREATE VIEW internal."{quoted}" AS {_rows_of(files[name])}')


def catalog_stamp(root: Path, records: Records) -> str:
    files = sorted(file for record in records.values() for file in record.files.values())
    return digest([str(root), files, {name: table.names for name, table in all_tables().items()}])


def write_catalog(root: Path, records: Records) -> None:
    """Replace the DuckDB file. Nobody ever waits for its lock, because it is never written in place."""
    with _scratch_database() as made:
        with connect(str(made)) as connection:
            connection.execute("BEGIN")
            create_views(connection, root, records)
            connection.execute("COMMIT")
        with replacing(root / CATALOG) as draft:
            shutil.copyfile(made, draft)
            # A second name for the old file lets `has_outside_readers` see who still holds it open.
            with suppress(OSError):
                (root / f".{CATALOG}.{uuid4().hex[:8]}.old").hardlink_to(root / CATALOG)


def has_outside_readers(root: Path) -> bool:
    """Whether another program has a replaced DuckDB file open, and may still read the files that it names."""
    in_use = False
    for old in root.glob(f".{CATALOG}.{'[0-9a-f]' * 8}.old"):
        try:
            if _opens(old) or not _copy_opens(old):
                old.unlink()
            else:
                in_use = True
        except PermissionError:  # Windows neither copies nor deletes a file that is held
            in_use = True
    return in_use


def _opens(database: Path) -> bool:
    import duckdb

    try:
        connect(str(database)).close()
    except duckdb.Error:
        return False
    return True


def _copy_opens(database: Path) -> bool:
    """Tells a locked file from a damaged one. The wording of the error differs by system and language."""
    with _scratch_database() as copy:
        return _opens(shutil.copyfile(database, copy))


@contextmanager
def _scratch_database() -> Iterator[Path]:
    """Outside the store, since DuckDB puts its log elsewhere if a `?` is in the path."""
    with TemporaryDirectory(prefix="tradewind-") as folder:
        yield Path(folder) / CATALOG


def _rows_of(files: list[Path]) -> str:
    listed = ", ".join(map(_literal, files))
    return f"SELECT * FROM read_parquet([{listed}], hive_partitioning = false, union_by_name = true)"


def _literal(path: Path) -> str:
    """A path as an SQL string in which no character is a wildcard."""
    plain = path.as_posix()
    if "\\" not in plain:  # no pattern finds a backslash, and DuckDB then tries the text as it stands
        plain = "".join(f"[{letter}]" if letter in "*?[" else letter for letter in plain)
    return "'" + plain.replace("'", "''") + "'"
