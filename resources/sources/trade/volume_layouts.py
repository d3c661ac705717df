"""The layouts in which production volumes are published, each turned into the same columns."""

import csv
import re
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.places import numeric_codes

from ...files.limits import check_table, open_zip, read_line
from ...files.tabular import Field, column_key, parse_numbers, read_header, read_table
from .columns import HS_ALIASES
from .quantities import read_quantities

_SCHEMA = dict.fromkeys(("hs", "item", "item_code", "cpc", "country", "country_iso3", "unit"), pl.String) | {
    "year": pl.Int64,
    "volume": pl.Float64,
    "row": pl.Int64,
}
_FAOSTAT = ["Area", "Item", "Element", "Year", "Unit", "Value"]
# Which of these a file has depends on its edition, and on what was ticked on FAOSTAT's site.
_M49, _CPC, _ITEM_CODES = "Area Code (M49)", "Item Code (CPC)", ("Item Code", "Item Code (FAO)")
_FAOSTAT_CODES = (_M49, _CPC, *_ITEM_CODES)


def read_layout(path: Path, coverage: Coverage) -> tuple[pl.DataFrame, str]:
    """The rows, and who published them: FAOSTAT, USGS, or nobody known."""
    header = _header(path)
    keys = set(map(column_key, header))
    if _is_faostat(header):
        table, publisher = read_faostat(path, ["Production"]), "FAOSTAT"
    elif "unit_meas" in keys:
        table, publisher = _usgs_wide(path, header), "USGS"
    elif "statistics_detail" in keys:
        table, publisher = _usgs_long(path), "USGS"
    else:
        table, publisher = _plain(path, coverage), ""
    return pl.concat([pl.DataFrame(schema=_SCHEMA), table], how="diagonal_relaxed").select(
        list(_SCHEMA)
    ), publisher


def is_faostat(path: Path) -> bool:
    return _is_faostat(_header(path))


def _header(path: Path) -> list[str]:
    return [] if path.suffix.lower() == ".zip" else read_header(path, encoding="cp1252")


def _is_faostat(header: list[str]) -> bool:
    return not header or {"area", "element"} <= set(map(column_key, header))


def _optional(name: str, *aliases: str) -> Field:
    return Field(name, required=False, blank=True, aliases=aliases)


def _plain(path: Path, coverage: Coverage) -> pl.DataFrame:
    fields = [
        _optional("hs", *HS_ALIASES),
        _optional("item", "commodity"),
        Field("country", aliases=("iso2", "iso3", "location")),
        _optional("country_iso3", "iso3"),
        Field("year", "integer", required=False),
    ]
    return read_quantities(path, fields, ("volume", "tonnes", "production", "production_t"), coverage)


def read_faostat(path: Path, elements: list[str]) -> pl.DataFrame:
    wanted = pl.col("Element").is_in(elements)
    if path.suffix.lower() == ".zip":
        table = _faostat_bulk(path, wanted)
    else:
        fields = [*(Field(name, blank=True) for name in _FAOSTAT), *map(_optional, _FAOSTAT_CODES)]
        table = read_table(path, fields, encoding="cp1252").filter(wanted)
    # By number, "China" with Hong Kong and Taiwan, and regions such as Micronesia, are no countries.
    number = pl.col(_M49).str.strip_chars("'").cast(pl.Int64, strict=False)
    is_sum = (pl.col("Area") == "China") & (pl.col("Area") == "China, mainland").any()
    code = number.replace_strict(numeric_codes(), default=None, return_dtype=pl.String)
    return table.filter(pl.when(number.is_null()).then(~is_sum).otherwise(code.is_not_null())).select(
        "row",
        element="Element",
        item="Item",
        item_code=pl.coalesce(_ITEM_CODES).str.strip_chars("'"),
        cpc=pl.col(_CPC).str.strip_chars("'"),
        country="Area",
        country_iso3=code,
        year=pl.col("Year").cast(pl.Int64, strict=False),
        volume=pl.col("Value").cast(pl.Float64, strict=False),
        unit="Unit",
    )


def _faostat_bulk(path: Path, wanted: pl.Expr) -> pl.DataFrame:
    """The download has millions of rows, so it is filtered block by block."""
    with open_zip(path) as archive:
        member = next((name for name in archive.namelist() if name.endswith("(Normalized).csv")), None)
        if member is None:
            raise InputError(path, "holds no file named like FAOSTAT's ..._All_Data_(Normalized).csv")
        parts, row = [], 2
        with archive.open(member) as stream:
            header = read_line(path, stream)
            names = next(csv.reader([header.decode("utf-8-sig", errors="replace")]), [])
            check_table(path, 1, len(names))
            columns = [*_FAOSTAT, *(name for name in _FAOSTAT_CODES if name in names)]
            while block := stream.read(2**25) + read_line(path, stream):
                try:
                    rows = pl.read_csv(
                        header + block, columns=columns, infer_schema=False, encoding="utf8-lossy"
                    )
                except pl.exceptions.PolarsError as error:
                    raise InputError(
                        path, f"is not in FAOSTAT's layout ({str(error).splitlines()[0]})"
                    ) from error
                parts.append(rows.with_row_index("row", row).filter(wanted))
                row += rows.height
    if not parts:
        raise InputError(path, "has no rows", member)
    return pl.concat(parts).with_columns(
        pl.lit(None, pl.String).alias(name) for name in _FAOSTAT_CODES if name not in names
    )


def _usgs_wide(path: Path, header: list[str]) -> pl.DataFrame:
    years = {name: int(found[1]) for name in header if (found := re.fullmatch(r"PROD\D*(\d{4})", name))}
    fields = [Field(name, blank=True) for name in ("commodity", "country", "type", "unit_meas", *years)]
    table = read_table(path, fields, encoding="cp1252").rename({"type": "detail", "unit_meas": "unit"})
    return _usgs(pl.concat(table.with_columns(year=year, value=name) for name, year in years.items()))


def _usgs_long(path: Path) -> pl.DataFrame:
    names = ("section", "commodity", "country", "statistics", "statistics_detail", "unit", "year", "value")
    table = read_table(path, [Field(name, blank=True) for name in names], encoding="cp1252")
    table = table.filter(pl.col("section").str.starts_with("World"), statistics="Production")
    return _usgs(
        table.with_columns(detail="statistics_detail", year=pl.col("year").cast(pl.Int64, strict=False))
    )


def _usgs(table: pl.DataFrame) -> pl.DataFrame:
    """A dash is 0. A withheld figure or a range is no volume."""
    numbers = parse_numbers(table["value"].replace("—", "0"), marks=".")["value"]
    rows = table.select(
        "row", "country", "year", "unit", item=pl.format("{}: {}", "commodity", "detail"), volume=numbers
    )
    rows = rows.filter(~pl.col("country").str.starts_with("World"))
    # USGS puts remarks after a name, as in "Brazil (beneficiated)". In "Congo (Kinshasa)" it is the name.
    bare = rows["country"].str.replace(r"\s*\([a-z].*\)$", "")
    return rows.with_columns(bare)
