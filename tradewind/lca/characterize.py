"""Finding the factor of each emission: for its place, its country, a region around it, or the default."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.frames import dense_groups
from tradewind.places.geography import GLOBAL, Geography
from tradewind.tables.impact import LOCATED_FACTORS

_FLOW = ["category_key", "flow_id"]


def locate_factors(emissions: pl.DataFrame, factors: pl.DataFrame, geography: Geography) -> pl.DataFrame:
    """The `located_factors` table for every `flow_id` and `location` in `emissions`."""
    by_place = factors.drop_nulls("location").rename({"location": "factor_location"})
    flows = by_place.select(_FLOW).unique()
    places = emissions.select("flow_id", "location").join(flows, on="flow_id", how="semi").unique()
    unmet = places.join(flows, on="flow_id")

    exact = unmet.with_columns(factor_location="location").join(by_place, on=[*_FLOW, "factor_location"])
    unmet = _without(unmet, exact)
    ladder = geography.ladder(unmet["location"].drop_nulls().unique()).rename(
        {"candidate": "factor_location"}
    )
    around = (
        unmet.join(ladder, on="location")
        .join(by_place, on=[*_FLOW, "factor_location"])
        .filter(pl.col("rank") == pl.col("rank").min().over(*_FLOW, "location"))
    )
    # A table without a default row often has its world average under GLO.
    defaults = factors.filter(pl.col("location").fill_null(GLOBAL) == GLOBAL).rename(
        {"location": "factor_location"}
    )
    defaults = defaults.sort("factor_location").unique(_FLOW, keep="first", maintain_order=True)
    rest = _without(unmet, around).join(defaults, on=_FLOW, how="left")
    rule = pl.when(pl.col("factor").is_null()).then(pl.lit("none")).otherwise(pl.lit("default"))
    parts = [
        exact.with_columns(rule=pl.lit("exact")),
        around,
        rest.with_columns(pl.col("factor").fill_null(0), rule=rule),
    ]
    return pl.concat(map(LOCATED_FACTORS.conform, parts))


def distinct_places(emissions: pl.DataFrame, factors: pl.DataFrame) -> tuple[pl.DataFrame, NDArray[np.intp]]:
    """The pairs of `flow_id` and `location` that may differ in a factor, and the row of each emission's."""
    by_place = pl.col("flow_id").is_in(factors.drop_nulls("location")["flow_id"].unique().implode())
    emitted_at = emissions.select("flow_id", location=pl.when(by_place).then("location"))
    rows, first = dense_groups(emitted_at)
    return emitted_at[first], rows


def emission_factors(
    emissions: pl.DataFrame, factors: pl.DataFrame, located_factors: pl.DataFrame, category_key: int
) -> pl.DataFrame:
    """Add each emission's `factor` in one category, by its `flow_id` and `location`; 0 if it has none."""
    default = factors.filter(pl.col("location").is_null(), category_key=category_key).select(
        "flow_id", default="factor"
    )
    located = located_factors.filter(category_key=category_key).select("flow_id", "location", "factor")
    return (
        emissions.join(
            located, on=["flow_id", "location"], how="left", nulls_equal=True, maintain_order="left"
        )
        .join(default, on="flow_id", how="left", maintain_order="left")
        .with_columns(factor=pl.coalesce("factor", "default", 0.0))
        .drop("default")
    )


def factor_matrix(
    places: pl.DataFrame, factors: pl.DataFrame, located_factors: pl.DataFrame, categories: int
) -> NDArray[np.float64]:
    """The factor of each row of `places` (`flow_id`, `location`) in every category."""
    rows = places.select("flow_id", "location").with_row_index("row")
    default = rows.join(factors.filter(pl.col("location").is_null()), on="flow_id")
    located = rows.join(located_factors, on=["flow_id", "location"], nulls_equal=True)
    matrix = np.zeros((places.height, categories))
    for found in (default, located):
        matrix[found["row"].to_numpy(), found["category_key"].to_numpy()] = found["factor"].to_numpy()
    return matrix


def _without(wanted: pl.DataFrame, met: pl.DataFrame) -> pl.DataFrame:
    return wanted.join(met, on=[*_FLOW, "location"], how="anti")
