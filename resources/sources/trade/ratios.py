"""Domestic-use ratios for each commodity and country, from EXIOBASE or from a table."""

from collections.abc import Collection
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.places import country_table, to_iso2
from tradewind.tables.trade import DOMESTIC_USE_RATIOS

from ...files.tabular import Field, column_key, read_header, read_table
from ...study import Study
from ...study.profile import load_profile
from .columns import HS_ALIASES, hs_codes, read_pairs, refuse
from .exiobase import archive_ratios

_RATIO = Field("ratio", "share", aliases=("domestic use", "domestic use share"))


def concordance_files(study: Study) -> list[Path]:
    """Tables of EXIOBASE's product by HS code; a later one overrules an earlier."""
    if study.production.exiobase is None:
        return []
    named = (load_profile(study).exiobase_products, study.production.exiobase_products)
    return [Path(__file__).with_name("exiobase_products.csv"), *(Path(file) for file in named if file)]


def read_ratios(study: Study, commodities: Collection[str], coverage: Coverage) -> pl.DataFrame:
    path = study.production.exiobase
    if path is None or not commodities:
        return DOMESTIC_USE_RATIOS.empty()
    is_archive = path.is_dir() or path.suffix.lower() == ".zip"
    if not is_archive and "region" not in map(column_key, read_header(path)):
        return _by_country(path, coverage).filter(pl.col("hs").is_in(list(commodities)))
    products = _products(concordance_files(study), commodities)
    if is_archive:
        ratios = archive_ratios(path, set(products["product"].drop_nulls()))
    else:
        ratios = _checked(
            path,
            read_table(path, [Field("region"), Field("product"), _RATIO], coverage=coverage),
            "region",
            "product",
        )
    coverage.add(
        "commodity without a ratio",
        "No product of EXIOBASE stands for it; name one in production.exiobase_products.",
        products.join(ratios, on="product", how="anti").select(subject="hs"),
    )
    regions = pl.concat(
        country_table().select(country="iso2", region=codes) for codes in ("EXIO3", "EXIO3_3L")
    )
    found = products.join(ratios, on="product").join(regions, on="region")
    if ratios.height and not ratios["region"].is_in(regions["region"].implode()).any():
        raise InputError(path, f"has regions such as {ratios['region'][0]!r}, which are not EXIOBASE's")
    return found.with_columns(source=pl.format("{} ({}, {})", pl.lit(path.name), "product", "region"))


def _by_country(path: Path, coverage: Coverage) -> pl.DataFrame:
    table = read_table(path, [Field("hs", aliases=HS_ALIASES), Field("country"), _RATIO], coverage=coverage)
    refuse(path, table.filter(to_iso2(table["country"]).is_null()), "{country!r} is no country")
    table = table.with_columns(hs_codes(path, table), to_iso2(table["country"]), source=pl.lit(path.name))
    return _checked(path, table, "hs", "country")


def _checked(path: Path, table: pl.DataFrame, *key: str) -> pl.DataFrame:
    refuse(
        path,
        table.filter(~pl.struct(key).is_first_distinct()),
        f"repeats an earlier row's {' and '.join(key)}",
    )
    # Changes in stocks can take a real ratio a little past 0 or 1, but not this far.
    refuse(
        path,
        table.filter(~pl.col("ratio").is_between(-1, 2)),
        "the ratio is {ratio:g}; write 0.4 or 40% for four tenths",
    )
    return table


def _products(files: list[Path], commodities: Collection[str]) -> pl.DataFrame:
    """By each commodity's own code, else by its heading, else by its chapter."""
    known: dict[str, str] = {}
    for file in files:
        table = read_pairs(file, Field("hs", aliases=HS_ALIASES), Field("product"))
        known |= dict(zip(hs_codes(file, table), table["product"], strict=True))
    rows = [(hs, known.get(hs) or known.get(hs[:4]) or known.get(hs[:2])) for hs in commodities]
    return pl.DataFrame(rows, {"hs": pl.String, "product": pl.String}, orient="row")
