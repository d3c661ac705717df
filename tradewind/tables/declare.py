"""What a table declaration is, and how a frame is held to one."""

from dataclasses import dataclass

import polars as pl

TEXT, NUMBER, FLAG, INTEGER, KEY = pl.String(), pl.Float64(), pl.Boolean(), pl.Int64(), pl.Int32()


@dataclass(frozen=True)
class Column:
    name: str
    dtype: pl.DataType
    description: str
    unit: str | None = None
    nullable: bool = False


@dataclass(frozen=True)
class Table:
    """`key` is unique and sorts the stored rows; without one, the writer's order is kept.

    An `internal` table is working material: its view is in the schema `internal`, and it may change.
    """

    name: str
    description: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    internal: bool = False

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: column.dtype for column in self.columns})

    def empty(self) -> pl.DataFrame:
        return pl.DataFrame(schema=self.schema)

    def conform(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The declared columns in their order and types; an absent nullable column is null."""
        absent = [c.name for c in self.columns if c.nullable and c.name not in frame.columns]
        filled = frame.with_columns(pl.lit(None).alias(name) for name in absent)
        return filled.select(pl.col(column.name).cast(column.dtype) for column in self.columns)

    def arrange(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The frame as it is stored: conformed, and sorted by the key."""
        frame = self.conform(frame)
        return frame if not self.key or frame.is_sorted(self.key) else frame.sort(self.key)

    def problems(self, arranged: pl.DataFrame) -> list[str]:
        """Missing values, numbers that are not finite, and repeated keys."""
        found = []
        for column in self.columns:
            values = arranged[column.name]
            if not column.nullable and values.null_count():
                found.append(f"{self.name}.{column.name} is empty in {values.null_count():,} rows")
            if column.dtype == NUMBER and not values.is_finite().all():
                found.append(f"{self.name}.{column.name} holds numbers that are not finite")
        if self.key:
            # Sorted rows put equal keys side by side, which is far cheaper than hashing millions of them.
            as_above = (pl.col(name).eq_missing(pl.col(name).shift()) for name in self.key)
            repeated = arranged.select(self.key).filter(*as_above, pl.int_range(pl.len()) > 0)
            if repeated.height:
                found.append(f"{self.name} repeats {repeated.height:,} keys, such as {repeated.row(0)}")
        return found
