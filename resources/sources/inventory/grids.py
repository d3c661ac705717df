"""Reading the generation shares from which a profile composes national grids."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory import Inventory
from tradewind.places import is_known, place_code
from tradewind.places.geography import GLOBAL
from tradewind.regionalize.grids import with_grids
from tradewind.regionalize.profile import Profile

from ...files.tabular import Field, read_header, read_json, read_table

# Our World in Data's keys, under the names that Ember gives the sources.
_OWID_SOURCES = {
    "coal_TWh": "coal",
    "gas_TWh": "gas",
    "oil_TWh": "other fossil",
    "nuclear_TWh": "nuclear",
    "biofuel_TWh": "bioenergy",
    "hydroelectricity_TWh": "hydro",
    "wind_TWh": "wind",
    "solar_TWh": "solar",
    "other_renewable_exc_biofuel_TWh": "other renewables",
}
_ROUNDING = 0.01
_TOTAL = pl.col("share").sort().sum().over("country")


def add_grids(inventory: Inventory, profile: Profile, coverage: Coverage) -> Inventory:
    if profile.grids is None:
        return inventory
    shares = pl.DataFrame(schema={"location": pl.String, "source": pl.String, "share": pl.Float64})
    for file in profile.grids.shares:
        more = _read_shares(Path(file), coverage)
        shares = pl.concat([shares, more.join(shares, on="location", how="anti")])
    return with_grids(inventory, shares, profile.grids, coverage)


def _read_shares(path: Path, coverage: Coverage) -> pl.DataFrame:
    document = read_json(path) if ".json" in path.suffixes else None
    shares = (
        _owid_shares(document, path, coverage)
        if isinstance(document, dict)
        else _table_shares(path, coverage)
    )
    codes = {name: code for name in shares["country"].unique() if is_known(code := place_code(name))}
    located = shares.with_columns(
        location=pl.col("country").replace_strict(codes, default=None, return_dtype=pl.String)
    )
    coverage.add(
        "grid not composed",
        "A table of generation shares names this place, which is not known.",
        located.filter(pl.col("location").is_null()).select(subject="country").unique(),
    )
    located = located.drop_nulls("location")
    repeated = located.filter(pl.struct("location", "source").is_duplicated())
    if repeated.height:
        raise InputError(path, f"{repeated['source'][0]} is given twice", repeated["location"][0])
    return located.select("location", "source", "share")


def _table_shares(path: Path, coverage: Coverage) -> pl.DataFrame:
    # A code is surer than a name, where a table has both.
    country = "iso2" if "iso2" in [name.lower() for name in read_header(path)] else "country"
    table = read_table(path, [Field(country), Field("source"), Field("share", "number")], coverage=coverage)
    table = table.rename({country: "country"}).with_columns(pl.col("source").str.to_lowercase())
    for row in table.filter(pl.col("share") < 0).head(1).iter_rows(named=True):
        raise InputError(path, "the share is negative", f"row {row['row']}")
    unbalanced = table.with_columns(total=_TOTAL).filter((pl.col("total") - 1).abs() > _ROUNDING)
    for row in unbalanced.head(1).iter_rows(named=True):
        cause = f"the shares of {row['country']} add up to {row['total']:.4g}, not to 1"
        raise InputError(path, cause, f"row {row['row']}")
    return table.with_columns(pl.col("share") / _TOTAL)


def _owid_shares(document: dict[str, object], path: Path, coverage: Coverage) -> pl.DataFrame:
    """Shares from TWh by country and source. Their sum over all countries is the world's grid."""
    rows = []
    for country, entry in document.items():
        for key, source in _OWID_SOURCES.items():
            twh = (entry.get(key) or 0) if isinstance(entry, dict) else None
            if not isinstance(twh, int | float) or twh < 0:
                raise InputError(path, f"{key} must be a number of 0 or more", country)
            rows.append((country, source, float(twh)))
    schema = {"country": pl.String, "source": pl.String, "share": pl.Float64}
    national = pl.DataFrame(rows, schema=schema, orient="row")
    world = national.group_by("source").agg(pl.col("share").sort().sum()).with_columns(country=pl.lit(GLOBAL))
    generation = pl.concat([national, world], how="diagonal")
    coverage.add(
        "grid not composed",
        "A table of generation by source gives this place no generation.",
        generation.filter(_TOTAL == 0).select(subject="country").unique(),
    )
    return generation.filter(_TOTAL > 0).with_columns(pl.col("share") / _TOTAL)
