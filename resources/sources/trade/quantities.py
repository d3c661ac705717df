"""The quantity of a table of trade or production, in gross tonnes."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from tradewind import units
from tradewind.coverage import Coverage
from tradewind.trade.headings import less_their_parts

from ...files.tabular import Field, column_key, read_header, read_table
from .columns import refuse

_IN_TONNES = ("tonnes", "production_t", "quantity_t")
_METAL_CONTENT = r"(?i:content)|\((REO|([A-Z][a-z]?\d*){1,2})\)"
_ADVICE = "; give it a `factor` to gross tonnes in the study's `commodities` entry"


def read_quantities(
    path: Path, fields: Sequence[Field], headings: Sequence[str], coverage: Coverage
) -> pl.DataFrame:
    """The `fields`, `unit`, and as `volume` the first of `headings` that the table has."""
    present = set(map(column_key, read_header(path)))
    heading = next((name for name in headings if name in present), "tonnes")
    quantity = Field(heading, "number", blank=True, aliases=tuple(headings))
    unit = Field("unit", required=False, blank=True, aliases=("units",))
    table = read_table(path, [*fields, quantity, unit], coverage=coverage).rename({heading: "volume"})
    given = table.drop_nulls("volume")
    other = given.filter(pl.col("unit").is_not_null(), tonnes_per_unit(given).ne_missing(1.0))
    if heading in _IN_TONNES:
        cause = f"the column {heading} is in tonnes, but the unit is {{unit!r}}; name the column `volume`"
        refuse(path, other, cause)
    elif other.height:
        refuse(path, given.filter(pl.col("unit").is_null()), "needs a unit, since not all rows are in tonnes")
    else:
        reason = "The quantity has no unit, and is taken to be in tonnes."
        coverage.add_one("unit assumed", reason, path.name, given["unit"].null_count())
    return table.with_columns(pl.col("unit").fill_null("t"))


def tonnes_per_unit(rows: pl.DataFrame) -> pl.Series:
    """Empty where the unit is no mass."""
    yearly = {unit: units.yearly(unit) for unit in rows["unit"].drop_nulls().unique()}
    return rows.select(pl.col("unit").replace(yearly)).select(units.measured_in("unit", "t")).to_series()


def with_tonnes(path: Path, rows: pl.DataFrame) -> pl.DataFrame:
    """Add `tonnes`, from `volume`, `unit` and `factor`."""
    rows = rows.with_columns(per_unit=tonnes_per_unit(rows))
    given = rows.drop_nulls("volume")
    no_mass = given.filter(pl.col("per_unit").is_null())
    for unit in no_mass["unit"].drop_nulls().unique(maintain_order=True):
        if "may mean" in (doubt := units.why_not(units.yearly(unit), "t") or ""):
            refuse(path, no_mass.filter(unit=unit).with_columns(doubt=pl.lit(doubt)), "the unit {doubt}")
    plain = pl.col("factor").is_null()
    refuse(path, no_mass.filter(plain), "{item!r} is in {unit!r}" + _ADVICE)
    kinds = given.with_columns(kind=pl.when(pl.col("per_unit").is_null()).then("unit").otherwise(pl.lit("t")))
    mixed = kinds.filter(pl.col("kind") != pl.col("kind").first().over("item"))
    refuse(path, mixed, "{item!r} is in {unit!r} here and in another unit above, so one `factor` cannot fit")
    content = given.filter(plain, pl.col("item").str.contains(_METAL_CONTENT))
    refuse(path, content, "{item!r} is metal content" + _ADVICE)
    return rows.with_columns(
        tonnes=pl.col("volume") * pl.col("per_unit").fill_null(1) * pl.col("factor").fill_null(1)
    )


def comparable(path: Path, rows: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    unlike = rows.drop_nulls("unlike_trade")
    coverage.add(
        "item unlike trade",
        "Its tonnes do not compare with trade, so it is left out; a `commodities` entry brings it in.",
        unlike.select(subject=pl.format("{}: {} ({})", pl.lit(path.name), "item", "unlike_trade")),
    )
    return rows.filter(pl.col("unlike_trade").is_null())


def counted_once(path: Path, rows: pl.DataFrame, key: list[str], *amounts: str) -> pl.DataFrame:
    """A table may give a heading beside codes under it, if they fit into it."""
    rests = less_their_parts(rows, key, list(amounts))
    refuse(path, rests.filter(pl.col("tonnes") < 0), "the codes under {item} add up to more than this row")
    return rests
