"""What must hold after any edit."""

import polars as pl

from tradewind.checks import Verdict


def shares_sum_to_one(mixes: pl.DataFrame) -> Verdict:
    sums = mixes.group_by("market_id").agg(pl.col("after").sum())
    wrong = sums.filter(~pl.col("after").is_between(1 - 1e-6, 1 + 1e-6))
    return Verdict.of_offenders(wrong, "markets whose shares do not sum to 1")
