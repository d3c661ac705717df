"""One unit for each product, so that a maker in tonnes and a market in kilograms belong together.

Copies and new markets are in that unit. An original is stored in its own.
"""

import polars as pl

from tradewind.units import kind, ratio, size


def in_common_units(processes: pl.DataFrame) -> pl.DataFrame:
    """The common unit is that of the product's markets, else the nearest to its kind's base, as kg or MJ."""
    ranked = processes.with_columns(
        own_unit="unit", unit_kind=kind("unit"), distance=size("unit").log().abs()
    )
    common = (
        pl.col("unit").sort_by(~pl.col("is_market"), "distance", "unit").first().over("product", "unit_kind")
    )
    scaled = ranked.with_columns(unit=common).with_columns(scale=ratio("own_unit", "unit"))
    return _rescaled(scaled.drop("unit_kind", "distance"), pl.col("scale"))


def in_own_units(processes: pl.DataFrame) -> pl.DataFrame:
    return _rescaled(processes.with_columns(unit="own_unit"), 1 / pl.col("scale"))


def _rescaled(processes: pl.DataFrame, scale: pl.Expr) -> pl.DataFrame:
    return processes.with_columns(
        pl.col("output_amount", "production_volume") * scale, pl.col("mass_kg") / scale
    )
