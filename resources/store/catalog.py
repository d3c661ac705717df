"""DuckDB views on the store's Parquet files."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

from tradewind.tables import all_tables

from ..files.atomic import replacing
from .manifest import Records, digest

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
    connection.execute("CREATE SCHEMA internal")
    files = files_by_table(root, records)
    for name, table in all_tables().items():
        if name in files:
            source = f"read_parquet([{', '.join(map(_literal, files[name]))}], hive_partitioning = false)"
        else:
            # A table that nothing has filled is still there to query.
            columns = zip(table.names, connection.from_arrow(table.empty().to_arrow()).types, strict=True)
            nulls = ", ".join(f'NULL::{kind} AS "{column}"' for column, kind in columns)
            source = f"(SELECT {nulls} WHERE false)"
        schema = "internal" if table.internal else "main"
        connection.execute(f'CREATE VIEW {schema}."{name}" AS SELECT * FROM {source}')


def catalog_stamp(root: Path, records: Records) -> str:
    return digest([str(root), sorted(file for record in records.values() for file in record.files.values())])


def write_catalog(root: Path, records: Records) -> None:
    """Replace the DuckDB file. Nobody ever waits for its lock, because it is never written in place."""
    with replacing(root / CATALOG) as draft, connect(str(draft)) as connection:
        connection.execute("BEGIN")
        create_views(connection, root, records)
        connection.execute("COMMIT")
        # A second name for the old file lets `has_outside_readers` see who still holds it open.
        with suppress(OSError):
            (root / f".{CATALOG}.{uuid4().hex[:8]}.old").hardlink_to(root / CATALOG)


def has_outside_readers(root: Path) -> bool:
    """Whether another program has a replaced DuckDB file open, and may still read the files that it names."""
    import duckdb

    in_use = False
    for old in root.glob(f".{CATALOG}.*.old"):
        try:
            connect(str(old)).close()
        except duckdb.Error as error:
            if "lock" in str(error):
                in_use = True
                continue
        old.unlink()
    return in_use


def _literal(path: Path) -> str:
    """A path as an SQL string in which no character is a wildcard."""
    plain = "".join(f"[{letter}]" if letter in "*?[" else letter for letter in path.as_posix())
    return "'" + plain.replace("'", "''") + "'"
