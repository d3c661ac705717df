"""Regioinvent's `trade_data.db`, whose trade is already corrected for re-exports."""

import sqlite3
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.frames import sum_repeats, sums_by
from tradewind.hs import normal_hs
from tradewind.places.geography import ROW
from tradewind.tables.trade import PREPARED_PRODUCTION
from tradewind.trade.flows import merged_flows

from ...files.sqlite import read_only_uri
from ...study.keys.trade import TradeSettings
from .baci.release import last_years
from .bilateral import years_table

_COLUMNS = {
    "hs": "CAST(t.cmdCode AS TEXT)",
    "year": "CAST(t.refYear AS INTEGER)",
    "exporter": "COALESCE(t.exporter, '')",
    "importer": "COALESCE(t.importer, '')",
    "tonnes": 't."quantity (t)" * 1.0',
    "source": "COALESCE(t.source, '')",
}
_SLICE_ROWS = 500_000


def read_prepared(
    path: Path, settings: TradeSettings, commodities: Collection[str], coverage: Coverage
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """Rows of `trade_flows`, `trade_years` and `prepared_production`.

    Domestic supply goes to the exporter itself, so its table needs no `importer` column.
    """
    tables = [
        _read(path, table, more, commodities, coverage)
        for table, more in (
            ("Import data", ["importer"]),
            ("Export data", []),
            ("Domestic production data", ["source"]),
        )
    ]
    runs = (sum_repeats(table, ["hs", "year"], "tonnes") for table in tables)
    present = pl.concat(runs).select("hs", "year").unique().cast({"hs": pl.String})
    if missing := sorted(set(settings.years or ()) - set(present["year"])):
        raise InputError(path, f"has no trade in {', '.join(map(str, missing))} of trade.years")
    chosen = last_years(present["year"].to_list(), settings.years)
    imports, exports, domestic = (table.filter(pl.col("year").is_in(chosen)) for table in tables)
    newer = pl.col("hs").is_in(settings.newer_codes)
    years = years_table(present["hs"].unique().to_list(), chosen, path.name)
    years = pl.concat(
        [years.filter(~newer), years.filter(newer).join(present, on=["hs", "year"], how="semi")]
    )

    key = list(PREPARED_PRODUCTION.key)
    made = pl.concat(
        [exports.rename({"tonnes": "net_exports_tonnes"}), domestic.rename({"tonnes": "domestic_tonnes"})],
        how="diagonal",
    )
    made = made.rename({"exporter": "country"})
    sources = made.group_by(key).agg(pl.col("source").max()).cast({pl.Categorical: pl.String})
    production = sums_by(made, key, "net_exports_tonnes", "domestic_tonnes").join(
        sources, on=key, maintain_order="left"
    )
    return merged_flows(imports.with_columns(value_kusd=None)), years, production


def _read(
    path: Path, table: str, more: list[str], commodities: Collection[str], coverage: Coverage
) -> pl.DataFrame:
    rows = _select(path, table, ["hs", "year", "exporter", "tonnes", *more])
    codes = {code: normal_hs(code) for code in rows["hs"].drop_nulls().unique()}
    if any(code != normal for code, normal in codes.items()):
        rows = rows.with_columns(pl.col("hs").cast(pl.String).replace(codes).cast(pl.Categorical))
    rows = rows.filter(pl.col("hs").is_in(list(commodities)))
    usable = (pl.col("tonnes") >= 0) & pl.col("tonnes").is_finite() & pl.col("year").is_not_null()
    reason = f"A row of {table!r} has no year, or a quantity that is missing or negative, and was left out."
    coverage.add(
        "flow without a quantity", reason, rows.filter(~usable.fill_null(False)).select(subject="hs")
    )
    for side in {"exporter", "importer"} & set(rows.columns):
        unnamed = rows.filter(pl.col(side) == "").select(subject="hs", amount="tonnes")
        coverage.add("unknown country", f"A row of {table!r} has no {side}, and is put in RoW.", unnamed, "t")
        if unnamed.height:
            rows = rows.with_columns(pl.col(side).cast(pl.String).replace("", ROW).cast(pl.Categorical))
    return rows.filter(usable)


def _select(path: Path, table: str, names: list[str]) -> pl.DataFrame:
    """Straight into Arrow, a slice on each core."""
    from adbc_driver_sqlite import dbapi

    address = read_only_uri(path.absolute())
    columns = ", ".join(f"{_COLUMNS[name]} AS {name}" for name in names)
    query = f'SELECT {columns} FROM "{table}" AS t WHERE rowid > {{}} AND rowid <= {{}}'
    types = {name: {"year": pl.Int64, "tonnes": pl.Float64}.get(name, pl.String) for name in names}

    def read_slice(start: int) -> pl.DataFrame:
        with dbapi.connect(address) as connection, connection.cursor() as cursor:
            # The driver takes each column's type from its first batch, in which a quantity may be missing.
            cursor.adbc_statement.set_options(**{"adbc.sqlite.query.batch_rows": str(_SLICE_ROWS)})
            cursor.execute(query.format(start, start + _SLICE_ROWS))
            rows = pl.DataFrame(cursor.fetch_arrow_table()).cast(pl.Schema(types))
        return rows.cast({pl.String: pl.Categorical})  # a quarter of the memory

    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            database.execute(query.format(0, 0))
            (last,) = database.execute(f'SELECT coalesce(max(rowid), 1) FROM "{table}"').fetchone()
        with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
            return pl.concat(pool.map(read_slice, range(0, last, _SLICE_ROWS)))
    except (sqlite3.Error, dbapi.Error, OSError) as error:
        raise InputError(
            path, f"is damaged, or not Regioinvent's trade_data.db ({error})", f"table {table!r}"
        ) from error
