"""Columns that the tables of trade and production have in common."""

from collections.abc import Callable, Mapping
from pathlib import Path

import polars as pl

from tradewind.errors import InputError
from tradewind.hs import normal_hs, why_no_code

from ...files.tabular import Field, read_json, read_table

HS_ALIASES = ("hs code", "hs6", "hs92", "hs17", "hs22", "cmdCode")


def hs_codes(path: Path, table: pl.DataFrame, normal: Callable[[str], str | None] = normal_hs) -> pl.Series:
    written = table["hs"].unique()
    codes = table["hs"].replace_strict(
        {text: normal(text) for text in written}, default=None, return_dtype=pl.String
    )
    if (bad := table.filter(codes.is_null())).height:
        refuse(path, bad.with_columns(cause=pl.lit(why_no_code(bad["hs"][0]))), "{cause}")
    return codes


def refuse(path: Path, rows: pl.DataFrame, cause: str) -> None:
    """Raise for the first of `rows`, if any. `cause` is a format string over its columns."""
    if rows.height:
        first = rows.row(0, named=True)
        others = f" (and {rows.height - 1:,} more)" if rows.height > 1 else ""
        raise InputError(path, cause.format(**first) + others, first["row"] and f"row {first['row']}")


def read_pairs(path: Path, key: Field, value: Field) -> pl.DataFrame:
    """Two columns of a table, or the keys and values of a JSON object."""
    if ".json" in map(str.lower, path.suffixes[-2:]) and isinstance(document := read_json(path), Mapping):
        pairs = {key.name: [text.strip() for text in document], value.name: list(map(str, document.values()))}
        return pl.DataFrame(pairs, dict.fromkeys(pairs, pl.String)).with_columns(row=None)
    return read_table(path, [key, value])
