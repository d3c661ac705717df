"""Invariants that a stage proves before its tables are stored."""

from dataclasses import dataclass
from typing import Self

import polars as pl


@dataclass(frozen=True)
class Verdict:
    passed: bool
    detail: str

    @classmethod
    def of_offenders(cls, offenders: pl.DataFrame, what: str) -> Self:
        """Passes when `offenders` is empty; otherwise quotes the first few."""
        if offenders.is_empty():
            return cls(True, f"no {what}")
        return cls(False, f"{offenders.height:,} {what}, such as {offenders.head(3).to_dicts()}")


def no_dangling(exchanges: pl.DataFrame, column: str, known: pl.Series) -> Verdict:
    dangling = exchanges.filter(~pl.col(column).is_in(known.implode()).fill_null(False))
    return Verdict.of_offenders(dangling.select("process_id", column), f"exchanges with an unknown {column}")
