"""Applying the `adjustments` table to links and emissions."""

import polars as pl


def adjusted_links(links: pl.DataFrame, processes: pl.DataFrame, adjustments: pl.DataFrame) -> pl.DataFrame:
    return _scaled(links, processes, adjustments.filter("is_input"), "amount")


def adjusted_emissions(
    placed: pl.DataFrame, processes: pl.DataFrame, adjustments: pl.DataFrame
) -> pl.DataFrame:
    """`placed` comes from `place_emissions`."""
    return _scaled(placed, processes, adjustments.filter(~pl.col("is_input")), "amount", "scale")


def _scaled(
    rows: pl.DataFrame, processes: pl.DataFrame, adjustments: pl.DataFrame, *columns: str
) -> pl.DataFrame:
    if adjustments.is_empty():
        return rows
    key = ["process_key", "exchange_key"]
    factors = adjustments.join(processes.select("process_id", "process_key"), on="process_id")
    found = rows.select(key).join(factors.select(*key, "factor"), on=key, how="left", maintain_order="left")
    return rows.with_columns(pl.col(columns) * found["factor"].fill_null(1))
