"""Stored files as today's declaration of their table, whichever release wrote them."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from tradewind.errors import StoreError
from tradewind.tables import Table


def stored_schema(file: Path) -> dict[str, pl.DataType]:
    return dict(_scan([file]).collect_schema())


def scan_table(table: Table, files: Sequence[Path]) -> pl.LazyFrame:
    """A nullable column that a file lacks is null, and one that is no longer declared is left out."""
    try:
        schemas = [stored_schema(file) for file in files]
    except pl.exceptions.PolarsError as error:
        raise damaged(table, files[0].parent, error) from error
    if all(list(schema.items()) == list(table.schema.items()) for schema in schemas):
        return _scan(files)
    return pl.concat([_conformed(table, *pair) for pair in zip(files, schemas, strict=True)])


def damaged(table: Table, place: Path, error: Exception) -> StoreError:
    return StoreError(f"The table {table.name} in {place} is damaged ({error}). Run `tradewind run`.")


def _conformed(table: Table, file: Path, schema: dict[str, pl.DataType]) -> pl.LazyFrame:
    absent = [column for column in table.columns if column.name not in schema]
    if needed := [column.name for column in absent if not column.nullable]:
        raise StoreError(
            f"{file} lacks the column {', '.join(needed)}. Run `tradewind run` to build it again."
        )
    filled = _scan([file]).with_columns(pl.lit(None).alias(column.name) for column in absent)
    return filled.select(pl.col(column.name).cast(column.dtype) for column in table.columns)


def _scan(files: Sequence[Path]) -> pl.LazyFrame:
    return pl.scan_parquet(list(files), glob=False, hive_partitioning=False)
