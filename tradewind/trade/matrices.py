"""One commodity's trade as a dense matrix."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray


def countries_of(imports: pl.DataFrame, amounts: pl.DataFrame) -> pl.Series:
    return (
        pl.concat(s.unique() for s in (imports["origin"], imports["consumer"], amounts["country"]))
        .unique()
        .sort()
    )


def matrices(
    imports: pl.DataFrame, amounts: pl.DataFrame, countries: pl.Series
) -> Iterator[tuple[str, NDArray, NDArray]]:
    """Each commodity of `amounts`, what each country (row) imports from each, and its amounts."""
    place = pl.col("^(origin|consumer|country)$").cast(pl.Enum(countries)).to_physical()
    traded = imports.with_columns(place).partition_by("hs", as_dict=True)
    for commodity, rows in amounts.with_columns(place).partition_by("hs", as_dict=True).items():
        trade, tonnes = np.zeros((len(countries), len(countries))), np.zeros(len(countries))
        tonnes[rows["country"].to_numpy()] = rows["tonnes"].to_numpy()
        if (flows := traded.get(commodity)) is not None:
            trade[flows["consumer"].to_numpy(), flows["origin"].to_numpy()] = flows["tonnes"].to_numpy()
        yield commodity[0], trade, tonnes
