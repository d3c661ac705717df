"""Countries by ISO2 code, from the tables of `country_converter` and `pycountry`."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from tradewind.places.spelling import iso_entries, name_key, package_file

# Comtrade's numbers, where they are not ISO's.
_COMTRADE = {58: "BE", 251: "FR", 381: "IT", 490: "TW", 579: "NO", 699: "IN", 736: "SD", 757: "CH", 842: "US"}


@cache
def country_table() -> pl.DataFrame:
    # Read as data: the package's own converter imports pandas, and fails on pandas 3.
    file = package_file("country_converter", "country_data.tsv")
    table = pl.read_csv(file, separator="\t", infer_schema=False, quote_char=None, glob=False)
    return table.with_columns(iso2=pl.col("ISO2").str.extract("[A-Z]{2}", 0)).drop_nulls("iso2")


@cache
def country_names() -> dict[str, str]:
    return dict(country_table().select("iso2", "name_short").iter_rows())


@cache
def listed_names() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("names.toml").read_text(encoding="utf-8"))


@cache
def country_code(name: str) -> str | None:
    """The ISO2 code of a name, or of an ISO2 or ISO3 code; None if it is no one country."""
    return _spellings().get(name_key(name))


def to_iso2(names: pl.Series) -> pl.Series:
    texts = names.cast(pl.String)
    known = {name: country_code(name) for name in texts.drop_nulls().unique()}
    return texts.replace_strict(known, default=None, return_dtype=pl.String)


def numeric_codes() -> dict[int, str]:
    """ISO2 by the numeric code of ISO, the UN and Comtrade."""
    numbered = country_table().select(pl.col("ISOnumeric").cast(pl.Int64, strict=False), "iso2").drop_nulls()
    return dict(numbered.iter_rows()) | _COMTRADE


@cache
def _spellings() -> dict[str, str]:
    rows = [
        *(
            (e["alpha_2"], e["name"], e.get("official_name"), e.get("common_name"))
            for e in iso_entries("3166-1")
        ),
        *country_table().select("iso2", "ISO3", "name_short", "name_official").iter_rows(),
        *((code, *names) for code, names in listed_names()["countries"].items()),
    ]
    return {name_key(name): row[0] for row in rows for name in row if name}
