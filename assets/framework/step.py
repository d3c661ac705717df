"""What a stage's function may read, and where it leaves its tables and verdicts."""

from collections.abc import Collection, Sequence

import polars as pl

from tradewind.checks import Verdict
from tradewind.coverage import Coverage
from tradewind.tables import Table

from ...resources.store import Snapshot
from ...resources.study import Study


class Step:
    """`upstream` holds the tables of the stage's ancestors, and no others; they may write `readable`."""

    def __init__(
        self, key: str, partition: str | None, study: Study, upstream: Snapshot, readable: Collection[Table]
    ) -> None:
        self.key, self.partition, self.study, self.upstream = key, partition, study, upstream
        self._readable = readable
        self.coverage = Coverage(key)
        self.frames: dict[Table, pl.DataFrame] = {}
        self.verdicts: dict[str, Verdict] = {}

    def read(self, table: Table, columns: Sequence[str] | None = None) -> pl.DataFrame:
        """Empty if no upstream asset has rows to add, as with a study that has no trade years."""
        if self.upstream.has(table):
            return self.upstream.read(table, columns)
        if table not in self._readable:
            raise LookupError(f"{self.key} reads {table.name}, which no upstream asset writes")
        return table.empty().select(columns or table.names)

    def write(self, table: Table, frame: pl.DataFrame) -> None:
        self.frames[table] = table.arrange(frame)

    def verify(self, check: str, verdict: Verdict) -> None:
        self.verdicts[check] = verdict
