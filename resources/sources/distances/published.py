"""CEPII's GeoDist and the CERDI sea distances, as facts for `choose_routes`."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.freight.routes import DETOUR, PAIR
from tradewind.places import to_iso2

from ...files.tabular import Field, read_table

# Codes that have been withdrawn since these tables were made, with the countries that they stand for.
_WITHDRAWN = {
    "ROM": ["RO"],
    "ZAR": ["CD"],
    "TMP": ["TL"],
    "PAL": ["PS"],
    "YUG": ["RS", "ME"],
    "ANT": ["CW", "SX", "BQ"],
}


def read_geodist(path: Path, coverage: Coverage) -> pl.DataFrame:
    """Borders, and distances between the main cities, weighted by population where GeoDist has that."""
    fields = [
        Field("origin", aliases=("iso_o",)),
        Field("consumer", aliases=("iso_d",)),
        Field("contig", "flag"),
        Field("dist", "number"),
        Field("distw", "number", required=False, blank=True),
    ]
    return _between_countries(path, read_table(path, fields), coverage).select(
        *PAIR,
        neighbours="contig",
        land_km=DETOUR * pl.coalesce("distw", "dist"),
        land_source=pl.lit("GeoDist"),
    )


def read_cerdi(path: Path, coverage: Coverage) -> pl.DataFrame:
    fields = [
        Field("origin", aliases=("iso1",)),
        Field("consumer", aliases=("iso2",)),
        *(Field(name, "number", blank=True) for name in ("seadistance", "capitalport1", "capitalport2")),
    ]
    voyages = _between_countries(path, read_table(path, fields), coverage).drop_nulls("seadistance")
    return voyages.select(
        *PAIR,
        sea_km="seadistance",
        to_port_km="capitalport1",
        from_port_km="capitalport2",
        sea_source=pl.lit("CERDI"),
    )


def _between_countries(path: Path, rows: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    for cause, offends in (
        ("has a negative distance", pl.any_horizontal(pl.col(pl.Float64) < 0)),
        ("repeats a pair of countries", ~pl.struct(PAIR).is_first_distinct()),
    ):
        for row in rows.filter(offends)["row"].head(1):
            raise InputError(path, cause, f"row {row}")
    codes = pl.concat([rows["origin"], rows["consumer"]]).unique().sort()
    countries = {
        code: _WITHDRAWN.get(code, [iso2] if iso2 else [])
        for code, iso2 in zip(codes, to_iso2(codes), strict=True)
    }
    for code in (code for code, found in countries.items() if not found):
        coverage.add_one(
            "unknown country", "The distance table's code is no country's, and is not used.", code
        )
    was_one_country = (pl.col("origin") == pl.col("consumer")).alias("home")
    named = rows.with_columns(
        was_one_country, pl.col(PAIR).replace_strict(countries, return_dtype=pl.List(pl.String))
    )
    pairs = named.explode("origin").explode("consumer").drop_nulls(PAIR)
    # The table knows nothing of the way between two parts of a country that has since split.
    distinct = pairs.filter(pl.col("home") == (pl.col("origin") == pl.col("consumer")))
    return distinct.unique(PAIR, keep="first", maintain_order=True)
