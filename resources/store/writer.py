"""Writing the store. Files are only ever added; one atomic swap of the manifest makes them count."""

import logging
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from tradewind.errors import StoreError
from tradewind.tables import Table, all_tables

from ..files.atomic import DRAFT, replacing
from ..files.paths import check_unicode, expanded
from .catalog import CATALOG, catalog_stamp, has_outside_readers, write_catalog
from .lease import LEASE, hold_lease, without_readers
from .manifest import FORMAT_VERSION, MANIFEST, Manifest, Record, digest, record_id

logger = logging.getLogger("tradewind")
_MANIFEST_LOCK = "manifest.lock"
_TABLE_FILE = r"\w+-[0-9a-f]{20}\.parquet"
_OURS_AMONG_TABLES = re.compile(f"{_TABLE_FILE}|{DRAFT.format(_TABLE_FILE)}")
_OURS_AT_THE_TOP = re.compile(
    DRAFT.format(rf"{MANIFEST}|{CATALOG}|checksums\.json|last_run\.json") + r"(\.wal)?"
)


class StoreWriter:
    def __init__(self, directory: Path | str) -> None:
        self.root = expanded(directory).resolve()
        check_unicode(self.root)

    def create(self) -> Manifest:
        """Make an empty store unless there is one. A folder that holds other things is left alone."""
        if not (self.root / MANIFEST).exists():
            with self._reporting_failure():
                self.root.mkdir(parents=True, exist_ok=True)
                ours = {MANIFEST, LEASE, _MANIFEST_LOCK}
                names = {entry.name for entry in self.root.iterdir() if not entry.name.startswith(".")}
                if MANIFEST not in names and names - ours:
                    raise StoreError(
                        f"{self.root} is not a store and not empty. Choose another with --store."
                    )
                with self._locked():
                    (self.root / LEASE).touch()
                    if not (self.root / MANIFEST).exists():
                        Manifest().write(self.root)
        return Manifest.read(self.root)

    def commit(
        self,
        asset: str,
        partition: str | None,
        frames: Mapping[Table, pl.DataFrame],
        *,
        version: str,
        inputs: Mapping[str, str],
        settings: Mapping[str, str] | None = None,
        detached: bool = False,
    ) -> Record:
        """Store arranged frames as the output of an asset: all of them, or none."""
        name = f"{asset}-{digest([record_id(asset, partition), version])}.parquet"
        record = Record(
            asset,
            partition,
            version,
            dict(inputs),
            datetime.now(UTC).isoformat(timespec="seconds"),
            files={table.name: f"tables/{table.name}/{name}" for table in frames},
            rows={table.name: frame.height for table, frame in frames.items()},
            detached=detached,
            settings=dict(settings or {}),
        )
        lease = hold_lease(self.root)  # or another writer's tidying could take these files for litter
        try:
            with self._reporting_failure():
                for table, frame in frames.items():
                    file = self.root / record.files[table.name]
                    file.parent.mkdir(parents=True, exist_ok=True)
                    with replacing(file) as draft:
                        frame.write_parquet(draft, compression="zstd", compression_level=1)
            with self._editing() as manifest:
                if not detached and (earlier := manifest.latest.get(record.id)) and earlier.detached:
                    logger.warning("The study's %s replaces the one that a command stored.", record.id)
                manifest.latest[record.id], manifest.format_version = record, FORMAT_VERSION
        finally:
            lease.close()
        return record

    def forget(self, record_ids: Collection[str]) -> None:
        if record_ids:
            with self._editing() as manifest:
                manifest.latest = {key: r for key, r in manifest.latest.items() if key not in record_ids}

    def refresh_catalog(self) -> None:
        """Point the DuckDB file at the published build."""
        with self._editing() as manifest:
            stamp = catalog_stamp(self.root, manifest.published)
            if manifest.catalog != stamp or not (self.root / CATALOG).exists():
                try:
                    write_catalog(self.root, manifest.published)
                except PermissionError as error:  # on Windows, for as long as an SQL client has it open
                    logger.warning("%s keeps showing an earlier build: %s.", CATALOG, error.strerror)
                else:
                    manifest.catalog = stamp

    def tidy(self) -> None:
        """Refresh the DuckDB file, and delete our files that nothing names, unless someone may read them."""
        self.refresh_catalog()
        with self._reporting_failure(), self._locked(), without_readers(self.root) as alone:
            manifest = Manifest.read(self.root)
            current = manifest.catalog == catalog_stamp(self.root, manifest.published)
            if not alone or not current or has_outside_readers(self.root):
                return
            records = [*manifest.latest.values(), *manifest.published.values()]
            named = {self.root / file for record in records for file in record.files.values()}
            for file in set(self._own_files()) - named:
                with suppress(PermissionError):  # open in another program; the next run tries again
                    file.unlink()

    def _own_files(self) -> Iterator[Path]:
        """By their place and their name. Whatever else lies in the store is the user's."""
        places = {self.root / "tables" / name: _OURS_AMONG_TABLES for name in all_tables()}
        for folder, ours in (places | {self.root: _OURS_AT_THE_TOP}).items():
            if folder.is_dir():
                yield from (file for file in folder.iterdir() if ours.fullmatch(file.name) and file.is_file())

    @contextmanager
    def _editing(self) -> Iterator[Manifest]:
        with self._reporting_failure(), self._locked():
            manifest = Manifest.read(self.root)
            yield manifest
            manifest.publish()
            if manifest != Manifest.read(self.root):
                manifest.write(self.root)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        from filelock import FileLock  # readers do without it

        with FileLock(self.root / _MANIFEST_LOCK):
            yield

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        import duckdb

        try:
            yield
        except (OSError, pl.exceptions.ComputeError, duckdb.Error) as error:
            raise StoreError(
                f"Cannot write to the store at {self.root}: {error}. Earlier results are unchanged."
            ) from error
