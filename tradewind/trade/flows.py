"""Bilateral flows: one row for each, their yearly means, and net exports."""

import polars as pl

from tradewind.frames import sums_by
from tradewind.tables.trade import TRADE_FLOWS

FLOW = list(TRADE_FLOWS.key)


def merged_flows(rows: pl.DataFrame) -> pl.DataFrame:
    """Sum the codes of a heading, and countries that share an ISO code, remembering what had no quantity."""
    weighed = pl.col("tonnes").is_not_null()
    parts = rows.with_columns(weighed=weighed.cast(pl.Int32))
    if not rows["value_kusd"].count():
        summed = sums_by(parts, FLOW, "tonnes", "weighed")
    else:
        parts = parts.with_columns(unweighed_kusd=pl.when(~weighed).then("value_kusd"))
        summed = sums_by(parts, FLOW, "tonnes", "weighed", "value_kusd", "unweighed_kusd")
    return TRADE_FLOWS.conform(summed.with_columns(tonnes=pl.when(pl.col("weighed") > 0).then("tonnes")))


def screened(flows: pl.DataFrame, changes: pl.DataFrame) -> pl.DataFrame:
    """The flows that have a quantity, after the changes."""
    flows = flows.select(*FLOW, "tonnes")
    if changes.height:
        flows = flows.join(changes.select(*FLOW, used="tonnes"), on=FLOW, how="left", maintain_order="left")
        flows = flows.select(*FLOW, tonnes=pl.coalesce("used", "tonnes"))
    return flows.drop_nulls("tonnes")


def net_exports(flows: pl.DataFrame) -> pl.DataFrame:
    """N = max(exports - imports, 0), for each commodity, country and year."""
    sides = [
        flows.select("hs", "year", country=side, tonnes=pl.col("tonnes") * sign)
        for side, sign in (("exporter", 1), ("importer", -1))
    ]
    balance = sums_by(
        pl.concat(sides).with_columns(gross=pl.col("tonnes").abs()),
        ["hs", "year", "country"],
        "tonnes",
        "gross",
    )
    # Rounding must not make a producer of a country that passes on exactly what it receives.
    return balance.filter(pl.col("tonnes") > 1e-12 * pl.col("gross")).drop("gross")


def yearly_mean(rows: pl.DataFrame, years: pl.DataFrame, key: list[str], *columns: str) -> pl.DataFrame:
    """Means over all of a commodity's years: a year without a row counts as 0."""
    summed = sums_by(rows, key, *columns).join(
        years.group_by("hs").len("years"), on="hs", maintain_order="left"
    )
    return summed.with_columns(pl.col(*columns) / pl.col("years")).drop("years")


def mean_imports(flows: pl.DataFrame, years: pl.DataFrame) -> pl.DataFrame:
    """Yearly means, with the exporter as `origin` and the importer as `consumer`."""
    renamed = flows.rename({"exporter": "origin", "importer": "consumer"})
    return yearly_mean(renamed, years, ["hs", "origin", "consumer"], "tonnes")
