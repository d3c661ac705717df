"""The store: immutable Parquet files, a manifest that names the current ones, and DuckDB views on them."""

from .snapshot import Snapshot, open_snapshot
from .writer import StoreWriter

__all__ = ["Snapshot", "StoreWriter", "open_snapshot"]
