"""CSV in which users' text stays text when a spreadsheet opens it, and reads back as it was."""

import json

import polars as pl

# A spreadsheet runs a cell that starts so, unless it is a plain number; a leading apostrophe prevents that.
# Text that only looks guarded gets an apostrophe too, so that exactly one can always be taken off.
_FORMULA = r"^[' ]*[=+\-@\t\r]"
_NUMBER = r"^[+-]?\d+(\.\d+)?([eE][+-]?\d+)?$"


def to_csv(frame: pl.DataFrame) -> str:
    flat = pl.DataFrame([_cells(column) for column in frame])
    flat.columns = _guarded(pl.Series(frame.columns, dtype=pl.String)).to_list()
    return flat.write_csv()


def unguarded(text: pl.Series) -> pl.Series:
    """Without the apostrophes that `to_csv` adds. Any other apostrophe is part of the text."""
    quoted = text.str.starts_with("'").fill_null(False)
    if not quoted.any():
        return text
    rest = text.str.slice(1)
    return rest.zip_with(quoted & _needs_guard(rest), text)


def _cells(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested():
        column = pl.Series(column.name, [json.dumps(v, default=str) for v in column.to_list()], pl.String)
    is_text = column.dtype in (pl.String, pl.Categorical, pl.Enum)
    return _guarded(column.cast(pl.String)) if is_text else column


def _guarded(text: pl.Series) -> pl.Series:
    return ("'" + text).zip_with(_needs_guard(text), text).alias(text.name)


def _needs_guard(text: pl.Series) -> pl.Series:
    return (text.str.contains(_FORMULA) & ~text.str.contains(_NUMBER)).fill_null(False)
