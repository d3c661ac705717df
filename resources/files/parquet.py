"""A user's Parquet file, in which a few kilobytes can stand for gigabytes."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from tradewind.errors import InputError

from . import limits


def read_parquet(path: Path, rows: int | None = None) -> pl.DataFrame:
    """The whole table, or its first `rows`, if the whole is within the limits."""
    with _opened(path) as file:
        limits.check_table(path, file.metadata.num_rows, file.metadata.num_columns)
        chunks = [chunk for group in _groups(file) for chunk in _chunks(group)]
        limits.check_count(path, sum(chunk.num_values for chunk in chunks), "values")
        limits.check_document(path, sum(chunk.total_uncompressed_size for chunk in chunks))
        _check_unshared(path, file, chunks)
        frame = pl.read_parquet(path.absolute(), n_rows=rows, glob=False)
    check_texts(path, frame)
    return frame


def check_slices(path: Path, columns: Collection[str], rows: int) -> None:
    """For a file of any size, of which some `columns` are read, so many `rows` at a time."""
    with _opened(path) as file:
        for group in _groups(file):
            chunks = [chunk for chunk in _chunks(group) if chunk.path_in_schema.split(".")[0] in columns]
            share = min(1, rows / max(group.num_rows, 1))
            limits.check_count(path, int(share * sum(chunk.num_values for chunk in chunks)), "values at once")
            limits.check_document(path, int(share * sum(chunk.total_uncompressed_size for chunk in chunks)))


def check_texts(path: Path, frame: pl.DataFrame) -> None:
    """As loaded, a repeated text is held once. Whatever is done with it next makes the copies."""
    limits.check_document(path, sum(map(_text_bytes, frame)))


def _text_bytes(column: pl.Series) -> int:
    if isinstance(column.dtype, pl.List | pl.Array):
        return _text_bytes(column.explode())
    if isinstance(column.dtype, pl.Struct):
        return sum(map(_text_bytes, column.struct.unnest()))
    if column.dtype in (pl.Categorical, pl.Enum):
        return int(column.cat.len_bytes().cast(pl.Int64).sum())
    if column.dtype in (pl.String, pl.Binary):
        return int(column.cast(pl.Binary).bin.size().cast(pl.Int64).sum())
    return 0


def _check_unshared(path: Path, file: pq.ParquetFile, chunks: list[pq.ColumnChunkMetaData]) -> None:
    """Two rare ways to store text repeat it as it is loaded. These are measured a little at a time."""
    widths = {column.path: column.length for column in file.schema}
    limits.check_document(
        path, sum(chunk.num_values * max(widths[chunk.path_in_schema], 0) for chunk in chunks)
    )
    if prefixed := [chunk for chunk in chunks if "DELTA_BYTE_ARRAY" in chunk.encodings]:
        names, size = sorted({chunk.path_in_schema for chunk in prefixed}), 0
        longest_row = max(chunk.total_uncompressed_size for chunk in prefixed) * len(names)
        for batch in file.iter_batches(max(1, limits.GB // longest_row), columns=names):
            limits.check_document(path, size := size + batch.nbytes)


def _groups(file: pq.ParquetFile) -> Iterator[pq.RowGroupMetaData]:
    return map(file.metadata.row_group, range(file.metadata.num_row_groups))


def _chunks(group: pq.RowGroupMetaData) -> Iterator[pq.ColumnChunkMetaData]:
    return map(group.column, range(group.num_columns))


@contextmanager
def _opened(path: Path) -> Iterator[pq.ParquetFile]:
    try:
        with path.open("rb") as stream:
            yield pq.ParquetFile(stream)
    except (pa.ArrowException, pl.exceptions.PolarsError, OSError) as error:
        raise InputError(path, f"is a damaged or truncated Parquet file ({error})") from error
