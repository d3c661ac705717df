"""Reading the store: one build, unchanged for as long as it is held."""

import logging
import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

import polars as pl

from tradewind.errors import StoreError, TradewindError
from tradewind.inventory import Inventory
from tradewind.tables import Table
from tradewind.tables.impact import SCORES
from tradewind.tables.inventory import FLOWS, INVENTORY_EMISSIONS, INVENTORY_INPUTS, INVENTORY_PROCESSES
from tradewind.tables.scenario import SCENARIO_SCORES, SCENARIO_VALUES

from ..files.paths import expanded
from .catalog import CATALOG, catalog_stamp, connect, create_views, files_by_table
from .lease import hold_lease
from .manifest import Manifest, Records
from .parquet import damaged, scan_table
from .scenario_scores import scenario_rows
from .writer import StoreWriter

logger = logging.getLogger("tradewind")


class Snapshot:
    """A table is the union of the files that `records` name for it.

    In a build that has scores, a table without files is empty, as in SQL: it may be newer than the store.
    A `strict` snapshot refuses to read such a table.
    """

    def __init__(
        self, root: Path, records: Records, lease: sqlite3.Connection, *, strict: bool = False
    ) -> None:
        self.root, self.records, self._lease, self._strict = root, records, lease, strict
        self._files = files_by_table(root, records)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._lease.close()

    def has(self, table: Table) -> bool:
        return table.name in self._files

    def files(self, table: Table) -> list[Path]:
        if not self.has(table):
            raise StoreError(f"The store at {self.root} has no {table.name} yet. Run `tradewind run`.")
        for file in self._files[table.name]:
            if not file.exists():
                raise StoreError(f"{file} is missing. Run `tradewind run` to build it again.")
        return self._files[table.name]

    def scan(self, table: Table) -> pl.LazyFrame:
        if table is not SCENARIO_SCORES or not self.has(SCENARIO_VALUES):
            return self._stored(table)
        parts = [
            scenario_rows(
                str(record.partition), scan_table(SCENARIO_VALUES, [self.root / file]), self._stored
            )
            for _, record in sorted(self.records.items())
            if (file := record.files.get(SCENARIO_VALUES.name))
        ]
        return pl.concat([*parts, self._stored(table)] if self.has(table) else parts)

    def _stored(self, table: Table) -> pl.LazyFrame:
        if not self.has(table) and self.has(SCORES) and not self._strict:
            return table.empty().lazy()
        return scan_table(table, self.files(table))

    def read(self, table: Table, columns: Sequence[str] | None = None) -> pl.DataFrame:
        try:
            return self.scan(table).select(columns or table.names).collect().rechunk()
        except pl.exceptions.ComputeError as error:
            raise damaged(table, self.root, error) from error

    def inventory(self) -> Inventory:
        return Inventory(*map(self.read, (INVENTORY_PROCESSES, INVENTORY_INPUTS, INVENTORY_EMISSIONS, FLOWS)))

    def sql(self, query: str, parameters: Sequence[object] = ()) -> pl.DataFrame:
        import duckdb

        with connect() as connection:
            try:
                create_views(connection, self.root, self.records)
                connection.execute("SET search_path = 'main,internal'")
                result = connection.sql(query, params=parameters or None)
                return pl.DataFrame() if result is None else result.pl()
            except duckdb.Error as error:
                raise TradewindError(f"The query failed: {error}") from error


def open_snapshot(directory: Path | str, *, unfinished: bool = False, mend: bool = True) -> Snapshot:
    """The last complete build; or, with `unfinished`, the newest output of every asset.

    Without `mend`, nothing is written, and the views of a moved store stay as they are.
    """
    root = expanded(directory).resolve()
    lease = hold_lease(root)
    manifest = Manifest.read(root)
    if unfinished:
        return Snapshot(root, manifest.latest, lease)
    if behind := manifest.behind():
        logger.warning(
            "Showing the last complete build. A newer one is unfinished (stale: %s); see `tradewind status`.",
            ", ".join(behind),
        )
    if mend and (
        manifest.catalog != catalog_stamp(root, manifest.published) or not (root / CATALOG).exists()
    ):
        # The store was moved, or a run was cut short. If it is read-only, only outside SQL clients miss out.
        with suppress(StoreError):
            StoreWriter(root).refresh_catalog()
    return Snapshot(root, manifest.published, lease)
