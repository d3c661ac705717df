"""CSV in which users' text stays text when a spreadsheet opens it."""

import json

import polars as pl

# A spreadsheet runs a cell that starts so, unless it is a plain number; a leading apostrophe prevents that.
_FORMULA = r"^[=+\-@\t\r]"
_NUMBER = r"^[+-]?\d+(\.\d+)?([eE][+-]?\d+)?$"


def to_csv(frame: pl.DataFrame) -> str:
    nested = [name for name, dtype in frame.schema.items() if dtype.is_nested()]
    flat = frame.with_columns(
        pl.Series(name, [json.dumps(value, default=str) for value in frame[name].to_list()], pl.String)
        for name in nested
    )
    texts = [name for name, dtype in flat.schema.items() if dtype == pl.String]
    return flat.with_columns(_inert(flat[name]) for name in texts).write_csv()


def _inert(text: pl.Series) -> pl.Series:
    return (
        ("'" + text)
        .zip_with(text.str.contains(_FORMULA) & ~text.str.contains(_NUMBER), text)
        .alias(text.name)
    )
