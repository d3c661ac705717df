"""Screening quantities by their unit values. Customs check values far better than weights."""

import math

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.coverage import Coverage
from tradewind.frames import dense_groups
from tradewind.tables.trade import QUANTITY_CHANGES

# A unit value is absurd if it is ten times off, and also far outside the spread of its commodity.
_LEAST_GAP = math.log(10)
_SPREADS = 4
_SPREAD_PER_MEDIAN_GAP = 1.4826
# Samples and scrap really do sell at odd prices, so a row is left alone unless the change is worth making.
_MATERIAL_SHARE = 1e-4
_HALF = 0.5 - 1e-9  # so that rounding never decides between two equal weights


def quantity_changes(flows: pl.DataFrame) -> pl.DataFrame:
    """The `quantity_changes` table. `flows` holds every year of its commodities.

    The usual unit value is the year's world level times the exporter's premium over all years. Both are
    medians weighted by value, so that wrong tonnages cannot outvote right ones.
    """
    valued = flows.filter(pl.col("value_kusd") > 0).with_columns(
        weighed_kusd=pl.col("value_kusd") - pl.col("unweighed_kusd").fill_null(0)
    )
    has_price = (pl.col("tonnes") > 0) & (pl.col("weighed_kusd") > 0)
    valued = valued.with_columns(
        price=pl.when(has_price).then((pl.col("weighed_kusd") / pl.col("tonnes")).log())
    )
    valued = _with_medians(valued)
    above_level = pl.col("price") - pl.col("level")

    limit = (pl.col("typical_gap") * _SPREAD_PER_MEDIAN_GAP * _SPREADS).clip(lower_bound=_LEAST_GAP)
    # An exporter whose every price is absurd has no premium, only errors.
    premium = pl.when(pl.col("premium").abs() < limit).then("premium").otherwise(0)
    valued = valued.with_columns(usual=pl.col("level") + premium, limit=limit).drop_nulls("usual")
    valued = valued.with_columns(implied=pl.col("value_kusd") / pl.col("usual").exp())

    gap = pl.col("price") - pl.col("usual")
    world = pl.col("implied").sum().over("hs", "year")
    material = (pl.col("implied") - pl.col("tonnes")).abs() > _MATERIAL_SHARE * world
    absurd = ((gap.abs() > pl.col("limit")) & (above_level.abs() > pl.col("limit")) & material).fill_null(
        False
    )
    missing = pl.col("unweighed_kusd").fill_null(0) / pl.col("usual").exp()
    reason = pl.when(~pl.col("absurd")).then(pl.lit("missing")).when(gap < 0).then(pl.lit("too large"))
    changes = (
        valued.with_columns(absurd=absurd)
        .filter(pl.col("absurd") | (missing > 0))
        .with_columns(
            tonnes_as_read="tonnes",
            tonnes=pl.when("absurd").then("implied").otherwise(pl.col("tonnes").fill_null(0) + missing),
            usd_per_tonne=pl.col("usual").exp() * 1000,
            reason=reason.otherwise(pl.lit("too small")),
        )
    )
    return QUANTITY_CHANGES.conform(changes)


def count_changes(flows: pl.DataFrame, changes: pl.DataFrame, coverage: Coverage) -> None:
    moved = changes.select(
        "reason", subject="hs", amount=pl.col("tonnes") - pl.col("tonnes_as_read").fill_null(0)
    )
    listed = "; see the table quantity_changes."
    coverage.add(
        "quantity imputed",
        f"It was missing, and comes from the value{listed}",
        moved.filter(reason="missing"),
        "t",
    )
    coverage.add(
        "quantity replaced",
        f"Its unit value was absurd{listed}",
        moved.filter(pl.col("reason") != "missing"),
        "t",
    )
    unweighed = flows.filter(pl.col("tonnes").is_null() | (pl.col("unweighed_kusd") > 0))
    coverage.add(
        "flow without a quantity",
        "It was left out, because screening is off or had no unit value to go by.",
        unweighed.join(changes, on=QUANTITY_CHANGES.key, how="anti").select(
            subject="hs", amount="unweighed_kusd"
        ),
        "thousand USD",
    )


def _with_medians(flows: pl.DataFrame) -> pl.DataFrame:
    """Adds `level`, `typical_gap` and `premium`. One commodity's rows fit the cache, so they sort fast."""
    commodity, first = dense_groups(flows.select("hs"))
    price, weight = flows["price"].to_numpy(), flows["weighed_kusd"].to_numpy()
    year, exporter = (dense_groups(flows.select(name))[0] for name in ("year", "exporter"))
    level, typical_gap, premium = np.full((3, flows.height), np.nan)
    ends = np.cumsum(np.bincount(commodity, minlength=len(first)))
    for rows in np.split(np.argsort(commodity, kind="stable"), ends[:-1]):
        if not len(priced := rows[~np.isnan(price[rows])]):
            continue
        priced = priced[np.argsort(price[priced])]
        of_year = _medians(price[priced], weight[priced], year[priced], year[rows])
        level[rows] = np.where(np.isnan(of_year), _median(price[priced], weight[priced]), of_year)
        above = price[priced] - level[priced]
        order = np.argsort(np.abs(above))
        typical_gap[rows] = _median(np.abs(above)[order], weight[priced[order]])
        order = np.argsort(above)
        premium[rows] = _medians(above[order], weight[priced[order]], exporter[priced[order]], exporter[rows])
    found = {"level": level, "typical_gap": typical_gap, "premium": premium}
    return flows.with_columns(pl.Series(name, values, nan_to_null=True) for name, values in found.items())


def _median(ascending: NDArray, weights: NDArray) -> float:
    return float(ascending[np.searchsorted(np.cumsum(weights), _HALF * weights.sum())])


def _medians(ascending: NDArray, weights: NDArray, groups: NDArray, asked: NDArray) -> NDArray:
    """The weighted median of each `asked` group; not a number for one without values."""
    totals = np.bincount(groups, weights, asked.max() + 1)
    order = np.argsort(groups.astype(np.uint16), kind="stable")
    passed = np.cumsum((weights / totals[groups])[order])  # each group adds 1
    medians, present = np.full(len(totals), np.nan), np.flatnonzero(totals)
    medians[present] = ascending[order[np.searchsorted(passed, np.arange(len(present)) + _HALF)]]
    return medians[asked]
