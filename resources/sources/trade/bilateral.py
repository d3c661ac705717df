"""Bilateral trade as a plain table."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.frames import total
from tradewind.hs import DEFAULT_REVISION, reach
from tradewind.places import to_iso2
from tradewind.places.geography import ROW
from tradewind.tables.trade import TRADE_FLOWS, TRADE_YEARS, WORLD_TRADE
from tradewind.trade.flows import merged_flows
from tradewind.trade.headings import count_rules, with_shares

from ...files.tabular import Field
from ...study.keys.trade import DataFile
from .baci.release import last_years
from .columns import HS_ALIASES, refuse
from .names import countries_in, is_coded, repeats, with_scopes
from .quantities import comparable, counted_once, read_quantities, with_tonnes

_SIDES = ("exporter", "importer")
_FIELDS = [
    Field("year", "integer"),
    Field("hs", required=False, blank=True, aliases=HS_ALIASES),
    Field("item", required=False, blank=True, aliases=("commodity",)),
    *(Field(side) for side in _SIDES),
    *(Field(f"{side}_iso3", required=False, blank=True) for side in _SIDES),
    Field("value_kusd", "number", required=False, blank=True),
]
_QUANTITY = ("tonnes", "quantity_t", "volume", "quantity")


class Bilateral(NamedTuple):
    flows: pl.DataFrame
    years: pl.DataFrame
    world: pl.DataFrame


def read_bilateral(
    entries: Sequence[DataFile],
    commodities: Collection[str],
    years: Sequence[int] | None,
    coverage: Coverage,
    world: Mapping[str, float] | None = None,
    revision: str = DEFAULT_REVISION,
) -> Bilateral:
    """Rows of `trade_flows`, `trade_years` and `world_trade`. BACI's `world` trade divides a heading."""
    parts = [Bilateral(TRADE_FLOWS.empty(), TRADE_YEARS.empty(), WORLD_TRADE.empty())]
    for entry in entries:
        name = entry.path.name
        table = read_quantities(entry.path, _FIELDS, _QUANTITY, coverage)
        coded = is_coded(entry, table)
        table = comparable(entry.path, with_scopes(entry, table, revision, coverage), coverage)
        refuse(entry.path, table.filter(pl.col("volume") < 0), "the quantity is negative")
        chosen = last_years(table["year"].unique().to_list(), years)
        absent = len(set(years or ()) - set(chosen))
        reason = f"The table lacks some of trade.years, so it is averaged over {', '.join(map(str, chosen))}."
        coverage.add_one("year not in trade table", reason, name, absent)
        table = table.filter(pl.col("year").is_in(chosen))
        codes = reach(table["scope"].unique(), commodities, {})["hs"].unique().sort().to_list()
        if repeated := sorted(set(codes) & {hs for part in parts for hs in part.years["hs"]}):
            raise InputError(
                entry.path, f"has trade in {repeated[0]}, which an earlier table of trade.tables has too"
            )
        table = _in_tonnes(entry, table, codes, coded, coverage)
        shared = with_shares(table, codes, world or {})
        shared = shared.with_columns(pl.col("tonnes", "value_kusd") * pl.col("share"))
        count_rules(shared, name, coverage)
        parts.append(Bilateral(merged_flows(shared), years_table(codes, chosen, name), _world(table, name)))
    flows, covered, totals = (pl.concat(frames) for frames in zip(*parts, strict=True))
    return Bilateral(flows, covered, totals.unique(WORLD_TRADE.key, keep="first", maintain_order=True))


def years_table(commodities: Collection[str], years: Sequence[int], source: str) -> pl.DataFrame:
    return pl.DataFrame(
        [(hs, year, source) for hs in commodities for year in years], TRADE_YEARS.schema, orient="row"
    )


def _in_tonnes(
    entry: DataFile, table: pl.DataFrame, commodities: Collection[str], coded: bool, coverage: Coverage
) -> pl.DataFrame:
    """The rows under the commodities' headings, since those beside them count when one is divided."""
    near = reach(table["scope"].unique(), {hs[:4] for hs in commodities}, {})
    table = with_tonnes(entry.path, table.join(near, on="scope", how="semi", maintain_order="left"))
    cause = "repeats {item} from {exporter} to {importer} in {year}, which row {earlier} has"
    refuse(entry.path, repeats(table, *_SIDES), cause)
    for side in _SIDES:
        countries = countries_in(table, side)
        unknown = table.filter(countries.is_null(), pl.col(side) != ROW).select(subject=side, amount="tonnes")
        coverage.add("unknown country", "It is no one country, so its trade is put in RoW.", unknown, "t")
        table = table.with_columns(countries.fill_null(ROW).alias(f"{side}_iso2"))
    if coded:
        named = {f"{side}_key": pl.col(f"{side}_iso2") + _part_of(table, side) for side in _SIDES}
        table = counted_once(
            entry.path, table.with_columns(**named), ["year", *named], "tonnes", "value_kusd"
        )
    return table.with_columns(exporter="exporter_iso2", importer="importer_iso2")


def _part_of(table: pl.DataFrame, side: str) -> pl.Expr:
    """The name of a place that is no whole country, which keeps it apart from the others under its code."""
    return pl.when(to_iso2(table[side]).is_null()).then(side).otherwise(pl.lit(""))


def _world(table: pl.DataFrame, source: str) -> pl.DataFrame:
    codes = table.filter(pl.col("scope").str.contains(r"^(\w\w)+$"))
    summed = codes.group_by("year", hs=pl.col("scope").str.head(6)).agg(total("tonnes"))
    return WORLD_TRADE.conform(summed.with_columns(source=pl.lit(source)))
