"""Which countries get processes and markets of their own."""

import polars as pl

from tradewind.checks import Verdict
from tradewind.frames import share_of, sums_by
from tradewind.places.geography import ROW

_LIST = ["hs", "role"]


def select_countries(production: pl.DataFrame, supply: pl.DataFrame, cutoff: float) -> pl.DataFrame:
    """Largest first, up to and including the one with which the cumulative share passes the cutoff."""
    consumption = sums_by(supply, ["hs", "consumer"], "tonnes").rename({"consumer": "country"})
    sides = {"producer": production, "consumer": consumption}
    ranked = (
        pl.concat(side.select("hs", "country", "tonnes", role=pl.lit(role)) for role, side in sides.items())
        .sort("tonnes", "country", descending=[True, False])
        .with_columns(share=share_of("tonnes", *_LIST))
    )
    before = pl.col("share").cum_sum().shift(fill_value=0).over(_LIST)
    kept = ranked.with_columns(
        country=pl.when(before <= cutoff + 1e-12).then("country").otherwise(pl.lit(ROW))
    )
    always = ranked.select(_LIST).unique().with_columns(country=pl.lit(ROW), tonnes=0.0, share=0.0)
    return sums_by(pl.concat([kept, always], how="diagonal"), [*_LIST, "country"], "tonnes", "share")


def shares_sum_to_one(selection: pl.DataFrame) -> Verdict:
    sums = selection.group_by(_LIST).agg(pl.col("share").sum())
    return Verdict.of_offenders(
        sums.filter((pl.col("share") - 1).abs() > 1e-9), "lists whose shares do not sum to 1"
    )
