"""Reading one year of BACI in blocks, keeping only the commodities in use."""

import codecs
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.frames import dense_groups, total
from tradewind.hs import commodities_of
from tradewind.places import numeric_codes, to_iso2
from tradewind.places.geography import ROW
from tradewind.tables.trade import WORLD_TRADE
from tradewind.trade.flows import merged_flows

from ....files.limits import check_table, read_line, read_whole
from .release import Part, Release

_BLOCK_BYTES = 16 * 2**20
_SCHEMA = {"t": pl.Int32, "i": pl.Int32, "j": pl.Int32, "k": pl.String, "v": pl.Float64, "q": pl.String}
_ALL_NUMBERS = _SCHEMA | {"k": pl.UInt32, "q": pl.Float64}
_NEEDED = ["t", "i", "j", "k", "v"]


class Year(NamedTuple):
    flows: pl.DataFrame
    world: pl.DataFrame


def read_year(release: Release, year: int, commodities: Collection[str], coverage: Coverage) -> pl.DataFrame:
    """Rows of `trade_flows`."""
    return read_with_totals(release, year, commodities, coverage).flows


def read_with_totals(release: Release, year: int, commodities: Collection[str], coverage: Coverage) -> Year:
    """Rows of `trade_flows`, and of `world_trade` for every code of the release."""
    part = release.years[year]
    rows, totals = (pl.concat(frames) for frames in zip(*_rows_in_use(part, year, commodities), strict=True))
    world = totals.group_by(hs=pl.col("k").str.strip_chars().str.zfill(6)).agg(total("tonnes"))
    countries = _countries(release.countries)
    for side in ("i", "j"):
        coverage.add(
            "unknown country code",
            "No table has a country for this BACI code, so its trade is put in RoW.",
            rows.filter(~pl.col(side).is_in(list(countries))).select(subject=side, amount="tonnes"),
            "t",
        )
    exporter, importer = (pl.col(side).replace_strict(countries, default=ROW) for side in ("i", "j"))
    flows = merged_flows(
        rows.select("hs", "tonnes", year="t", exporter=exporter, importer=importer, value_kusd="v")
    )
    return Year(flows, WORLD_TRADE.conform(world.with_columns(year=year, source=pl.lit(release.revision))))


def _rows_in_use(
    part: Part, year: int, commodities: Collection[str]
) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
    """For each block: its rows in use, and the tonnes of all its codes."""
    line, codes, layout = 2, _Codes(commodities), _ALL_NUMBERS
    for block in _blocks(part):
        try:
            rows = _read_csv(block, layout)
        except pl.exceptions.PolarsError:  # older releases have letters in codes, and NA for no quantity
            rows, layout = _parsed(part, block, line), _SCHEMA
        rows = rows.with_row_index("line", line)
        line += rows.height
        if any(rows[name].has_nulls() for name in _NEEDED):
            rows = rows.filter(pl.any_horizontal(pl.col(list(_SCHEMA)).is_not_null()))
            _refuse(part, rows.filter(pl.any_horizontal(pl.col(_NEEDED).is_null())), "is incomplete")
        _refuse(part, rows.filter(pl.col("t") != year), f"is not of {year}, as the file's name says")
        rows, totals = codes.sort_out(_with_tonnes(rows))
        usable = (pl.col("tonnes").is_finite() & (pl.col("tonnes") >= 0)).fill_null(False)
        _refuse(part, rows.filter("given", ~usable), "has a quantity that is negative or not a number")
        yield rows.select("t", "i", "j", "hs", "v", "tonnes"), totals
    if line == 2:
        raise InputError(str(part), "has no rows")


class _Codes:
    """The codes of a file as they are written, each looked up once."""

    def __init__(self, commodities: Collection[str]) -> None:
        self._commodities, self._seen = commodities, pl.Series(dtype=pl.String)
        self._counted = commodities_of((), ())

    def sort_out(self, rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The rows in use, with their `hs`, and the `tonnes` of every code `k`."""
        group, first = dense_groups(rows.select("k"))
        written = rows["k"].gather(first).cast(pl.String)
        self._learn(written.filter(~written.is_in(self._seen.implode())))
        # Whole kilograms add up alike in any order.
        kilograms = np.nan_to_num(np.rint(rows["tonnes"].to_numpy() * 1e3), posinf=0).clip(0)
        totals = pl.DataFrame({"k": written, "tonnes": np.bincount(group, kilograms, len(first)) / 1e3})
        counted = pl.DataFrame({"code": written}).with_row_index("group").join(self._counted, on="code")
        rows = rows.with_columns(group=pl.Series(group, dtype=pl.UInt32))
        used = rows.filter(written.is_in(counted["code"].implode()).gather(group))
        return used.join(counted, on="group", maintain_order="left"), totals

    def _learn(self, new: pl.Series) -> None:
        if new.is_empty():
            return
        # Some releases pad with spaces, or lose the leading zero; a BACI code always has six signs.
        written = pl.DataFrame({"k": new, "code": new.str.strip_chars().str.zfill(6)})
        found = written.join(commodities_of(written["code"].unique(), self._commodities), on="code")
        self._counted = pl.concat([self._counted, found.select(code="k", hs="hs")])
        self._seen = pl.concat([self._seen, new])


def _with_tonnes(rows: pl.DataFrame) -> pl.DataFrame:
    if rows["q"].dtype == pl.Float64:
        return rows.with_columns(tonnes="q", given=pl.col("q").is_not_null())
    quantity = pl.col("q").str.strip_chars()
    return rows.with_columns(
        tonnes=quantity.cast(pl.Float64, strict=False), given=~quantity.is_in(["", "NA"])
    )


def _blocks(part: Part) -> Iterator[bytes]:
    """Blocks of whole lines, each under the header. The next is unpacked while this one is parsed."""
    with part.open() as stream, ThreadPoolExecutor(1) as pool:
        header = read_line(str(part), stream).removeprefix(codecs.BOM_UTF8).lower()
        names = [name.strip(b'" \r\n').decode(errors="replace") for name in header.split(b",")]
        check_table(str(part), 1, len(names), "line 1")
        if missing := [name for name in _SCHEMA if name not in names]:
            raise InputError(
                str(part), f"lacks the columns {', '.join(missing)} of BACI's t,i,j,k,v,q", "line 1"
            )

        header = ",".join(names).encode() + b"\n"

        def next_block() -> bytes:
            return b"".join([header, stream.read(_BLOCK_BYTES), read_line(str(part), stream)])

        coming = pool.submit(next_block)
        while len(block := coming.result()) > len(header):
            coming = pool.submit(next_block)
            if not block.endswith(b"\n") and block[block.rfind(b"\n") + 1 :].count(b",") < len(names) - 1:
                raise InputError(
                    str(part), "ends in the middle of a line, so it is truncated; download it again"
                )
            yield block


def _read_csv(text: bytes, layout: Mapping[str, type[pl.DataType]]) -> pl.DataFrame:
    return pl.read_csv(text, columns=list(layout), schema_overrides=layout, infer_schema=False)


def _parsed(part: Part, block: bytes, line: int) -> pl.DataFrame:
    try:
        return _read_csv(block, _SCHEMA)
    except pl.exceptions.PolarsError as error:
        lenient = pl.read_csv(
            block,
            columns=list(_SCHEMA),
            infer_schema=False,
            truncate_ragged_lines=True,
            encoding="utf8-lossy",
            quote_char=None,
        )
        numbers = pl.col("t", "i", "j", "v").str.strip_chars('" ').cast(pl.Float64, strict=False)
        bad = lenient.with_row_index("line", line).filter(pl.any_horizontal(numbers.is_null()))
        _refuse(part, bad, "has a year, country or value that is not a number")
        raise InputError(str(part), str(error).splitlines()[0], f"after line {line - 1:,}") from error


def _refuse(part: Part, rows: pl.DataFrame, cause: str) -> None:
    if rows.height:
        raise InputError(str(part), f"the row {cause}", f"line {rows['line'][0]:,}")


def _countries(table: Part | None) -> dict[int, str]:
    """ISO2 by BACI code: from the release's table, whose gaps (Namibia, Taiwan) the standard codes fill."""
    if table is None:
        return numeric_codes()
    with table.open() as stream:
        listed = pl.read_csv(read_whole(str(table), stream), infer_schema=False, encoding="utf8-lossy")
    iso2 = next((name for name in ("country_iso2", "iso_2digit_alpha") if name in listed.columns), None)
    if iso2 is None or "country_code" not in listed.columns:
        raise InputError(str(table), "needs the columns country_code and country_iso2", "line 1")
    codes = listed.select(
        pl.col("country_code").cast(pl.Int64, strict=False),
        pl.coalesce(to_iso2(listed[iso2]), iso2).alias("iso2"),
    )
    return numeric_codes() | dict(
        codes.filter(pl.col("iso2").str.contains("^[A-Z]{2}$")).drop_nulls().iter_rows()
    )
