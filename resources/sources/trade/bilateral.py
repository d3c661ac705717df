"""Bilateral trade as a plain table."""

from collections.abc import Collection, Sequence

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.hs import commodities_of
from tradewind.places.geography import ROW
from tradewind.tables.trade import TRADE_FLOWS, TRADE_YEARS
from tradewind.trade.flows import merged_flows

from ...files.tabular import Field, read_table
from ...study.keys.trade import DataFile
from .baci.release import last_years
from .columns import HS_ALIASES, refuse
from .names import countries_in, with_commodities

_SIDES = ("exporter", "importer")
_FIELDS = [
    Field("year", "integer"),
    Field("hs", required=False, blank=True, aliases=HS_ALIASES),
    Field("item", required=False, blank=True, aliases=("commodity",)),
    *(Field(side) for side in _SIDES),
    *(Field(f"{side}_iso3", required=False, blank=True) for side in _SIDES),
    Field("tonnes", "number", blank=True, aliases=("quantity_t",)),
    Field("value_kusd", "number", required=False, blank=True),
]


def read_bilateral(
    entries: Sequence[DataFile], commodities: Collection[str], years: Sequence[int] | None, coverage: Coverage
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Rows of `trade_flows` and `trade_years`."""
    flows, covered = [TRADE_FLOWS.empty()], [TRADE_YEARS.empty()]
    for entry in entries:
        table = with_commodities(entry, read_table(entry.path, _FIELDS, coverage=coverage))
        refuse(entry.path, table.filter(pl.col("tonnes") < 0), "the quantity is negative")
        chosen = last_years(table["year"].unique().to_list(), years)
        absent = len(set(years or ()) - set(chosen))
        reason = f"The table lacks some of trade.years, so it is averaged over {', '.join(map(str, chosen))}."
        coverage.add_one("year not in trade table", reason, entry.path.name, absent)
        table = table.rename({"hs": "code"}).filter(pl.col("year").is_in(chosen))
        table = table.join(
            commodities_of(table["code"].unique(), commodities), on="code", maintain_order="left"
        )
        if repeated := sorted(set(table["hs"].unique()) & {hs for part in covered for hs in part["hs"]}):
            raise InputError(
                entry.path, f"has trade in {repeated[0]}, which an earlier table of trade.tables has too"
            )
        flows.append(
            merged_flows(
                _placed(table, coverage).with_columns(pl.col("tonnes") * pl.col("factor").fill_null(1))
            )
        )
        covered.append(years_table(table["hs"].unique().to_list(), chosen, entry.path.name))
    return pl.concat(flows), pl.concat(covered)


def years_table(commodities: Collection[str], years: Sequence[int], source: str) -> pl.DataFrame:
    return pl.DataFrame(
        [(hs, year, source) for hs in commodities for year in years], TRADE_YEARS.schema, orient="row"
    )


def _placed(table: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    for side in _SIDES:
        countries = countries_in(table, side)
        unknown = table.filter(countries.is_null(), pl.col(side) != ROW).select(subject=side, amount="tonnes")
        coverage.add("unknown country", "It is no one country, so its trade is put in RoW.", unknown, "t")
        table = table.with_columns(countries.fill_null(ROW))
    return table
