"""What moved between two builds."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from tradewind.tables import Table
from tradewind.tables.impact import SCORES
from tradewind.tables.provenance import PROVENANCE
from tradewind.tables.system import BIOSPHERE, PROCESSES, TECHNOSPHERE
from tradewind.tables.trade import PRODUCTION, SUPPLY

Scan = Callable[[Table], pl.LazyFrame]

# Text ids are equal across builds; the integer keys of the tables are not.
_COMPARED: dict[Table, tuple[list[str], str]] = {
    PRODUCTION: (["hs", "country"], "tonnes"),
    SUPPLY: (["hs", "origin", "consumer"], "tonnes"),
    PROCESSES: (["process_id"], "output_amount"),
    TECHNOSPHERE: (["process_id", "supplier_id"], "amount"),
    BIOSPHERE: (["process_id", "flow_id", "location"], "amount"),
    SCORES: (["process_id", "method", "category"], "score"),
}
_LISTED = (SCORES, PRODUCTION, SUPPLY)
_CATEGORY = ["method", "category"]
_NOISE = 1e-9


@dataclass(frozen=True)
class Comparison:
    inputs: pl.DataFrame
    """Settings and source files that differ."""
    overview: pl.DataFrame
    """Rows added, removed and changed in each table."""
    movers: pl.DataFrame
    """The largest changes: of scores in percent, and of production and supply in tonnes."""


def compare(before: Scan, after: Scan, top: int, categories: pl.DataFrame) -> Comparison:
    """Scores are compared in each `method` and `category` of `categories`, which gives its `unit`."""
    names = (
        after(PROCESSES)
        .select("process_id", per="unit", process=pl.format("{} [{}]", "name", "location"))
        .collect()
    )
    counts, movers = [], {}
    for table, (key, value) in _COMPARED.items():
        sides = [scan(table) for scan in (before, after)]
        if table is SCORES:
            sides = [side.join(categories.lazy(), on=_CATEGORY, how="semi") for side in sides]
        moved = _moved(sides[0], sides[1], key, value)
        counts.append(_counts(table, moved))
        if table in _LISTED:
            movers[table] = _largest(table, moved, names, categories, top)
    return Comparison(_inputs(before, after), pl.concat(counts), pl.concat(movers[t] for t in _LISTED))


def _moved(before: pl.LazyFrame, after: pl.LazyFrame, key: list[str], value: str) -> pl.DataFrame:
    both = before.select(*key, before=value).join(
        after.select(*key, after=value), on=key, how="full", coalesce=True, nulls_equal=True
    )
    change = pl.col("after").fill_null(0) - pl.col("before").fill_null(0)
    one_sided = pl.col("before").is_null() | pl.col("after").is_null()
    percent = pl.when(pl.col("before") != 0).then(100 * change / pl.col("before").abs())
    moved = both.filter(one_sided | (change.abs() > _NOISE * pl.col("before").abs()))
    return moved.with_columns(change=change, percent=percent).collect()


def _counts(table: Table, moved: pl.DataFrame) -> pl.DataFrame:
    changed = pl.col("before").is_not_null() & pl.col("after").is_not_null()
    size = pl.col("percent").abs().filter(changed)
    return moved.select(
        table=pl.lit(table.name),
        added=pl.col("before").null_count(),
        removed=pl.col("after").null_count(),
        changed=changed.sum(),
        median_percent=size.median(),
        largest_percent=size.max(),
    )


def _largest(
    table: Table, moved: pl.DataFrame, names: pl.DataFrame, categories: pl.DataFrame, top: int
) -> pl.DataFrame:
    key = _COMPARED[table][0]
    if table is SCORES:
        moved = (
            moved.drop_nulls(["before", "after"]).join(names, on="process_id").join(categories, on=_CATEGORY)
        )
        size, subject = (
            pl.col("percent").abs().fill_null(float("inf")),
            pl.format("{}: {}", "process", "category"),
        )
    else:
        size = pl.col("change").abs()
        subject = pl.col("hs") + " " + pl.concat_str(key[1:], separator=" to ")
        blank = dict.fromkeys(_CATEGORY, pl.lit(None, pl.String))
        moved = moved.with_columns(per=pl.lit("year"), unit=pl.lit("t"), **blank)
    largest = moved.sort(size, *key, descending=[True] + [False] * len(key)).head(top)
    return largest.select(
        pl.lit(table.name).alias("table"),
        subject.alias("subject"),
        "before",
        "after",
        "change",
        "percent",
        "per",
        "unit",
        *_CATEGORY,
    )


def _inputs(before: Scan, after: Scan) -> pl.DataFrame:
    def values(scan: Scan, side: str) -> pl.LazyFrame:
        return (
            scan(PROVENANCE)
            .group_by("kind", "name")
            .agg(pl.col("value").unique().sort().str.join(" ").alias(side))
        )

    both = values(before, "before").join(
        values(after, "after"), on=["kind", "name"], how="full", coalesce=True
    )
    return both.filter(pl.col("before").ne_missing(pl.col("after"))).sort("kind", "name").collect()
