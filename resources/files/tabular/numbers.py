"""Numbers as people write them. `1,234` and `1.234` are read only where the table shows what they mean."""

from collections.abc import Collection, Iterable
from typing import Literal

import polars as pl

PointRule = Literal["decimal", "usually decimal", "unknown"]
"""What a file's format says of the point in `1.234`."""

_NUMBER = (
    r"^[+-]?(?:(?:[0-9]+(?:<decimal>[0-9]*)?|<decimal>[0-9]+)(?:[eE][+-]?[0-9]+)?"
    r"|[1-9][0-9]{0,2}(?:(?:[<thousands>][0-9]{3})+|(?:[ '][0-9]{3})+)(?:<decimal>[0-9]*)?)$"
)
_WITH_POINT = _NUMBER.replace("<decimal>", r"\.").replace("<thousands>", ",")
_WITH_COMMA = _NUMBER.replace("<decimal>", ",").replace("<thousands>", ".")
_EITHER = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
NOT_GIVEN = ("na", "n/a", "nan", "null", ".", "..")


def parse_numbers(
    cells: pl.Series,
    *,
    marks: Collection[str] = (),
    point: PointRule = "usually decimal",
    percent: bool = False,
) -> pl.DataFrame:
    """`value` and `problem` for each cell; both are null where the cell is empty or says `NA`.

    `marks` are the decimal marks seen elsewhere in the table, which count if this column shows none.
    """
    if cells.dtype.is_numeric():
        values, cells = cells.cast(pl.Float64).fill_nan(None), cells.cast(pl.String)
        return _outcome(cells, values, values.is_infinite(), _nowhere(cells))
    cells = cells.cast(pl.String)
    plain = cells.cast(pl.Float64, strict=False)
    if point == "decimal" and "," not in marks and plain.null_count() == cells.null_count():
        return _outcome(cells, plain.fill_nan(None), plain.is_infinite(), _nowhere(cells))

    text = _tidy(cells)
    hundredths = text.str.ends_with("%") if percent else _nowhere(cells)
    text = text.str.strip_suffix("%").str.strip_chars() if percent else text
    seen = decimal_marks([text]) or set(marks)
    dotted = text.str.contains(".", literal=True)
    # In a workbook with decimal commas, `1.234` may be a true number or text with a thousands point.
    is_point_clear = (
        "," not in seen if point == "decimal" else len(seen) == 1 or (not seen and point != "unknown")
    )
    either = text.str.contains(_EITHER)
    ambiguous = either & ((dotted & (not is_point_clear)) | (~dotted & (len(seen) != 1)))

    with_point = text.str.replace_all("[, ']", "")
    with_comma = text.str.replace_all("[. ']", "").str.replace(",", ".", literal=True)
    as_point = text.str.contains(_WITH_POINT) & ~(either & (seen == {","}))
    readable = (as_point | text.str.contains(_WITH_COMMA)) & ~ambiguous
    values = with_point.zip_with(as_point, with_comma).cast(pl.Float64, strict=False).set(~readable, None)
    values = (values / 100).zip_with(hundredths.fill_null(False), values)
    given = (text != "") & ~text.str.to_lowercase().is_in(NOT_GIVEN) | hundredths
    return _outcome(cells, values, given & ~values.is_finite().fill_null(False), ambiguous)


def decimal_marks(columns: Iterable[pl.Series]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    marks = set()
    for cells in columns:
        if cells.dtype == pl.String:
            text = _tidy(cells.filter(cells.str.contains("[.,]")).unique())
            with_point, with_comma = text.str.contains(_WITH_POINT), text.str.contains(_WITH_COMMA)
            marks |= {"."} if (with_point & ~with_comma).any() else set()
            marks |= {","} if (with_comma & ~with_point).any() else set()
    return marks


def _tidy(cells: pl.Series) -> pl.Series:
    """Typographic signs, spaces and full-width digits become plain ones."""
    text = cells.str.normalize("NFKC").str.replace_many({"\u2212": "-", "\u2019": "'"}).str.strip_chars()
    # NFKC would turn the power 10³ into 103.
    return cells.zip_with(cells.str.contains(r"\p{No}").fill_null(False), text)


def _nowhere(cells: pl.Series) -> pl.Series:
    return pl.repeat(False, len(cells), eager=True)


def _outcome(cells: pl.Series, values: pl.Series, bad: pl.Series, ambiguous: pl.Series) -> pl.DataFrame:
    advice = "'{}' may have a decimal mark or a thousands mark; write it as 1234 or as 1.2340"
    problem = (
        pl.when("ambiguous")
        .then(pl.format(advice, "cell"))
        .when(pl.col("bad") & pl.col("cell").str.contains(r"^\d{4}-\d\d-\d\d"))
        .then(pl.format("'{}' is not a number but a date; format the cell as a number and check it", "cell"))
        .when("bad")
        .then(pl.format("'{}' is not a number", "cell"))
    )
    frame = pl.DataFrame({"cell": cells, "value": values, "bad": bad, "ambiguous": ambiguous})
    return frame.select(value=pl.when(problem.is_null()).then("value"), problem=problem)
