"""The build that a scenario starts from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from tradewind.regionalize.originals import Originals
from tradewind.tables import Table
from tradewind.tables.system import PROCESSES


@dataclass(frozen=True)
class Baseline:
    """Tables are read on demand: most scenarios need a small part of a few."""

    scan: Callable[[Table], pl.LazyFrame]
    load_originals: Callable[[], Originals]

    @cached_property
    def processes(self) -> pl.DataFrame:
        return self.read(PROCESSES)

    @cached_property
    def originals(self) -> Originals:
        return self.load_originals()

    def read(self, table: Table, *conditions: pl.Expr) -> pl.DataFrame:
        return self.scan(table).filter(True, *conditions).collect()
