"""Corrections of single amounts, such as those of a release that lost some of its units."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory.datasets import Datasets

from ...files.tabular import Field, read_table

_FIELDS = (
    Field("process_id"),
    Field("exchange_index", "integer"),
    Field("multiply_amount_by", "number"),
    Field("flow_id", required=False, blank=True),
    Field("amount", "number", required=False, blank=True),
)
_EXCHANGE = ["dataset", "index"]
_ROUNDING = 1e-6


def corrected(datasets: Datasets, path: Path, coverage: Coverage) -> Datasets:
    """Multiply the listed exchanges. `flow_id` and `amount`, where given, guard against another release."""
    found = datasets.exchanges.select(*_EXCHANGE, found_flow_id="flow_id", found_amount="amount")
    corrections = (
        read_table(path, _FIELDS, coverage=coverage)
        .rename({"process_id": "activity_id", "exchange_index": "index"})
        .join(datasets.activities.select("activity_id", "dataset", "name"), on="activity_id", how="left")
        .join(found, on=_EXCHANGE, how="left")
        .sort("row")
    )
    _check(corrections, path)
    coverage.add(
        "amount corrected",
        "The study's table of corrections multiplies an amount of this data set.",
        corrections.select(subject="name"),
    )
    multipliers = corrections.select(*_EXCHANGE, "multiply_amount_by")
    exchanges = (
        datasets.exchanges.join(multipliers, on=_EXCHANGE, how="left", maintain_order="left")
        .with_columns(pl.col("factor") * pl.col("multiply_amount_by").fill_null(1))
        .drop("multiply_amount_by")
    )
    return replace(datasets, exchanges=exchanges)


def _check(corrections: pl.DataFrame, path: Path) -> None:
    release = " Is the table meant for another release?"
    faults = {
        "the inventory has no data set {activity_id}." + release: pl.col("dataset").is_null(),
        "{name!r} has no exchange {index}, counting from 0." + release: pl.col("found_amount").is_null(),
        "exchange {index} of {name!r} is of the flow {found_flow_id}, not {flow_id}." + release: (
            pl.col("flow_id") != pl.col("found_flow_id")
        ),
        "exchange {index} of {name!r} has the amount {found_amount}, not {amount}." + release: (
            (pl.col("amount") - pl.col("found_amount")).abs() > _ROUNDING * pl.col("amount").abs()
        ),
        "exchange {index} of {name!r} is corrected twice": ~pl.struct(_EXCHANGE).is_first_distinct(),
        "multiply_amount_by must not be 0": pl.col("multiply_amount_by") == 0,
    }
    for cause, is_faulty in faults.items():
        for row in corrections.filter(is_faulty).head(1).iter_rows(named=True):
            raise InputError(path, cause.format(**row), f"row {row['row']}")
