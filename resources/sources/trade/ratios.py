"""Domestic-use ratios for each commodity and country, from EXIOBASE or from a table."""

from collections import Counter
from collections.abc import Collection
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.hs import headings_of, span
from tradewind.places import country_table, to_iso2
from tradewind.tables.trade import DOMESTIC_USE_RATIOS
from tradewind.trade.headings import with_shares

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
        return _for_commodities(_by_country(path, coverage), commodities, path.name, coverage)
    products = _products(concordance_files(study), commodities, coverage)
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
    table = table.with_columns(hs_codes(path, table), to_iso2(table["country"]))
    spans = {code: span(code) for code in table["hs"].unique()}
    return _checked(path, table.with_columns(code="hs", hs=pl.col("hs").replace(spans)), "hs", "country")


def _for_commodities(
    table: pl.DataFrame, commodities: Collection[str], source: str, coverage: Coverage
) -> pl.DataFrame:
    """A country's ratio for the commodity, else the mean of those under it, else that of its heading."""
    rows = with_shares(table.rename({"hs": "scope"}), commodities, {})
    unused = table.join(rows, on="code", how="anti").select(subject=f"{source}: " + pl.col("code"))
    coverage.add("ratio not used", "No commodity of the study is above or under this code.", unused)
    length = pl.col("scope").str.len_chars().cast(pl.Int64)
    distance = pl.when(rule="same").then(0).when(rule="part").then(length).otherwise(20 - length)
    rows = rows.filter(distance == distance.min().over("hs", "country"))
    subject = pl.format("{}: {} to {}", pl.lit(source), "code", "hs")
    reason = "The commodity has no ratio of its own, and takes its heading's or the mean of its codes'."
    coverage.add(
        "ratio of another level", reason, rows.filter(pl.col("rule") != "same").select(subject=subject)
    )
    means = rows.group_by("hs", "country").agg(pl.col("ratio").sort().mean())
    return means.with_columns(source=pl.lit(source))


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


def _products(files: list[Path], commodities: Collection[str], coverage: Coverage) -> pl.DataFrame:
    """By each commodity's own code, else by most of the codes under it, else by its heading or chapter."""
    built_in, *given = map(_concordance, files)
    known, headings = dict(built_in), {hs for hs in commodities if len(hs) < 6}
    for table in given:
        known |= table
        for hs in sorted(headings - table.keys()):
            under = Counter(product for code, product in sorted(table.items()) if code.startswith(hs))
            if under and (hs not in known or table is given[-1]):
                known[hs] = under.most_common(1)[0][0]
                reason = f"The heading has no product of its own, and takes {known[hs]!r} from its codes."
                coverage.add_one("ratio of another level", reason, hs)
    rows = [(hs, next(filter(None, map(known.get, headings_of(span(hs)))), None)) for hs in commodities]
    return pl.DataFrame(rows, {"hs": pl.String, "product": pl.String}, orient="row")


def _concordance(file: Path) -> dict[str, str]:
    table = read_pairs(file, Field("hs", aliases=HS_ALIASES), Field("product"))
    table = table.with_columns(hs_codes(file, table)).unique(
        ["hs", "product"], keep="first", maintain_order=True
    )
    refuse(file, table.filter(~pl.col("hs").is_first_distinct()), "gives {hs} a second product")
    return {span(code): product for code, product in table.sort("hs").select("hs", "product").rows()}
