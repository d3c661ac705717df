"""Commodities and countries in files that give them by name."""

import tomllib
from functools import cache
from pathlib import Path

import polars as pl
from pydantic import TypeAdapter

from tradewind.errors import InputError, suggestion
from tradewind.places import to_iso2

from ...study.keys.trade import Conversion, DataFile
from .columns import hs_codes, refuse


@cache
def _usual_names() -> dict[str, Conversion]:
    document = tomllib.loads(Path(__file__).with_name("commodity_names.toml").read_text(encoding="utf-8"))
    return TypeAdapter(dict[str, Conversion]).validate_python(document)


def with_commodities(entry: DataFile, table: pl.DataFrame) -> pl.DataFrame:
    """Add `hs` and `factor` by `hs` or else `item`; rows of other items are not asked for, and go."""
    if table["hs"].count() and not entry.commodities:
        refuse(entry.path, table.filter(pl.col("hs").is_null()), "needs an HS code")
        return table.with_columns(hs_codes(entry.path, table), item="hs", factor=pl.lit(None, pl.Float64))
    table = table.with_columns(item=pl.coalesce("item", "hs")).drop("hs")
    present = set(table["item"].drop_nulls().unique())
    known = {name.casefold() for name in present}
    for name in entry.commodities or ():
        if name.casefold() not in known:
            raise InputError(entry.path, f"has no commodity {name!r}.{suggestion(name, present)}")
    named = [(name.lower(), to.hs, to.factor) for name, to in (entry.commodities or _usual_names()).items()]
    codes = pl.DataFrame(named, {"key": pl.String, "hs": pl.String, "factor": pl.Float64}, orient="row")
    found = table.with_columns(key=pl.col("item").str.to_lowercase()).join(
        codes, on="key", maintain_order="left"
    )
    if table.height and not found.height:
        raise InputError(
            entry.path, "needs a column `hs`, or a `commodities` entry in the study for its names"
        )
    return found.drop("key")


def countries_in(table: pl.DataFrame, column: str) -> pl.Series:
    """By the ISO3 column beside `column` where the file has one."""
    by_code = to_iso2(table[f"{column}_iso3"])
    names = table[column].set(by_code.is_not_null(), None)
    return by_code.fill_null(to_iso2(names)).alias(column)
