"""Which exchanges of which copies are scaled, and by how much."""

from collections.abc import Sequence

import polars as pl

from tradewind.coverage import Coverage
from tradewind.national.exchanges import EXCHANGE
from tradewind.places.geography import ROW
from tradewind.regionalize.kinds import PROVINCES
from tradewind.tables.national import ADJUSTMENTS

ASKED = ["process_id", *EXCHANGE, "factor", "least", "most", "basis"]
"""A factor that a source asks for, and its bounds."""

_LABEL = pl.format("{} [{}]", "product", "location")


def has_own_data() -> pl.Expr:
    return pl.col("template_rule").is_in(["own", PROVINCES]) & (pl.col("location") != ROW)


def asked_by_tables(
    rows: pl.DataFrame, copies: pl.DataFrame, limit: float, coverage: Coverage
) -> pl.DataFrame:
    """`rows` give a `factor` for a `location` and an exchange of a `template_id`. Earlier rows win."""
    rows = rows.with_row_index("order")
    coverage.add(
        "adjustment not used",
        "The product is neither traded nor a non-traded product in use, so it has no copies.",
        rows.join(copies, on="product", how="anti").select(subject="product").unique(),
    )
    rows, place = rows.join(copies, on="product", how="semi"), ["product", "location"]
    found = rows.join(copies.drop("product"), on=["template_id", "location"])
    own = copies.filter(has_own_data())
    missed = rows.join(found.filter(~has_own_data()), on="basis", how="anti").unique("basis")
    coverage.add(
        "adjustment of an own data set",
        "The country has a data set of its own, which is never adjusted.",
        pl.concat(
            [missed.join(own, on=place, how="semi").select(place), found.filter(has_own_data()).select(place)]
        )
        .select(subject=_LABEL)
        .unique(),
    )
    coverage.add(
        "adjustment without a copy",
        "The country has no copy with this exchange: it may make none, or fall below the cutoff.",
        missed.join(own, on=place, how="anti").select(subject=_LABEL),
    )
    # A factor of 0 says that the country has no such exchange, which is no outlier.
    least = pl.when(factor=0).then(0.0).otherwise(1 / limit)
    return found.filter(~has_own_data()).sort("order").with_columns(least=least, most=limit).select(ASKED)


def adjustments_of(
    asked: Sequence[pl.DataFrame], copies: pl.DataFrame, exchanges: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    """The `adjustments` table. Of the factors for one exchange, the first counts."""
    key = ["process_id", *EXCHANGE]
    chosen = pl.concat(asked).unique(key, keep="first")
    within = pl.col("factor").clip("least", "most")
    chosen = chosen.with_columns(factor=within, bounded=within != pl.col("factor"))
    every = (
        copies.join(chosen, on="process_id", how="semi")
        .join(exchanges.drop("product", "name"), on="template_id")
        .join(chosen, on=key, how="left")
        .with_columns(pl.col("factor").fill_null(1))
    )
    coverage.add(
        "adjustment bounded",
        "The factor is too extreme to believe, so the nearest bound is used.",
        every.filter("bounded").select(subject=_LABEL),
    )
    _count_unbalanced_water(every.filter("is_water"), coverage)
    adjusted = every.filter(pl.col("factor") != 1)
    coverage.add(
        "exchange adjusted",
        "The amount in a national copy differs from its template's; see the table `adjustments`.",
        adjusted.select(subject="product"),
    )
    return ADJUSTMENTS.arrange(adjusted)


def count_unadjusted(added: pl.DataFrame, adjustments: pl.DataFrame, coverage: Coverage) -> None:
    """`added` are the suppliers that a scenario creates."""
    coverage.add(
        "new supplier not adjusted",
        "Factors are stored for the build's own copies only, so this one has its template's amounts.",
        added.filter(~has_own_data()).join(adjustments, on="product", how="semi").select(subject=_LABEL),
    )


def _count_unbalanced_water(water: pl.DataFrame, coverage: Coverage) -> None:
    is_return = ~pl.col("is_input") & ~pl.col("compartment").str.contains(r"(?i)resource|^raw")
    unbalanced = water.filter((is_return.any() & (pl.col("factor").n_unique() > 1)).over("process_id"))
    coverage.add(
        "water balance changed",
        "The water that a copy takes in and gives off is not scaled alike.",
        unbalanced.unique("process_id").select(subject=_LABEL),
    )
