"""Countries by ISO2 code, from the table that `country_converter` ships."""

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import polars as pl

# BACI's "Other Asia, nes" is Taiwan. The rest are spellings and old codes that the table lacks.
_ALIASES = {
    "s19": "TW", "other asia, nes": "TW", "china, mainland": "CN", "uk": "GB", "el": "GR", "rom": "RO",
    "zar": "CD", "tmp": "TL", "pal": "PS", "congo, d.r.": "CD", "burma": "MM",
}  # fmt: skip
# Comtrade's numbers, where they are not ISO's.
_COMTRADE = {58: "BE", 251: "FR", 381: "IT", 490: "TW", 579: "NO", 699: "IN", 736: "SD", 757: "CH", 842: "US"}
_SEVERAL = re.compile(r"\b(without|w/o|excl\w*|other|total|world|rest|former|(?<!great britain )and)\b")


@cache
def country_table() -> pl.DataFrame:
    # Read as data: the package's own converter imports pandas, and fails on pandas 3.
    package = find_spec("country_converter")
    file = Path(str(package and package.origin)).with_name("country_data.tsv")
    table = pl.read_csv(file, separator="\t", infer_schema=False, quote_char=None)
    return table.with_columns(iso2=pl.col("ISO2").str.extract("[A-Z]{2}", 0)).drop_nulls("iso2")


def to_iso2(names: pl.Series) -> pl.Series:
    """The code for each name, ISO2 or ISO3 code; empty if it is no one country."""
    known = {name: _lookup(name) for name in names.drop_nulls().unique()}
    return names.cast(pl.String).replace_strict(known, default=None, return_dtype=pl.String)


def numeric_codes() -> dict[int, str]:
    """ISO2 by the numeric code of ISO, the UN and Comtrade."""
    numbered = country_table().select(pl.col("ISOnumeric").cast(pl.Int64, strict=False), "iso2").drop_nulls()
    return dict(numbered.iter_rows()) | _COMTRADE


@cache
def _spellings() -> dict[str, str]:
    rows = country_table().select("iso2", "ISO3", "name_short", "name_official").iter_rows()
    return {name.casefold(): row[0] for row in rows for name in row if name} | _ALIASES


@cache
def _lookup(name: str) -> str | None:
    text = " ".join(name.casefold().split())
    if text in _spellings():
        return _spellings()[text]
    if len(text) <= 3 or text[2] == "-" or _SEVERAL.search(text):
        return None
    patterns = country_table().select("iso2", "regex").iter_rows()
    found = {code for code, pattern in patterns if re.search(pattern, text, re.IGNORECASE)}
    return found.pop() if len(found) == 1 else None
