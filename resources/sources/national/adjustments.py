"""Tables of factors on the exchanges of a country's copy."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.national.exchanges import EXCHANGE, TECHNOSPHERE

from ...files.tabular import Field, read_table
from ..trade.columns import refuse
from .columns import LOCATION, PRODUCT, ROUTE_ALIASES, with_known_names

_FIELDS = (
    PRODUCT,
    LOCATION,
    Field("exchange"),
    Field("factor", "share"),
    Field("name", required=False, blank=True, aliases=ROUTE_ALIASES),
    Field("compartment", required=False, blank=True),
    Field("note", required=False, blank=True),
)
_SELECTOR = ["product", "name", "exchange", "compartment"]


def with_exchanges(path: Path, table: pl.DataFrame, exchanges: pl.DataFrame) -> pl.DataFrame:
    """Each row once for every exchange of a template that it names; the most exact rows come first."""
    selectors = table.unique(_SELECTOR, keep="first", maintain_order=True).select(*_SELECTOR, "row")
    found = _matches(selectors, exchanges)
    for row in (
        selectors.join(found, on="row", how="anti", maintain_order="left").head(1).iter_rows(named=True)
    ):
        known = exchanges.filter(product=row["product"])["exchange"].unique()
        where = f" in {row['compartment']!r}" if row["compartment"] else ""
        cause = f"{row['name'] or row['product']!r} has no exchange {row['exchange']!r}{where}."
        hint = "" if row["exchange"] in known else suggestion(row["exchange"], known)
        raise InputError(path, cause + hint, f"row {row['row']}")
    is_wild = pl.col("exchange").str.contains("*", literal=True)
    refuse(
        path,
        found.filter(~is_wild, pl.col("is_input").n_unique().over("row") > 1).unique("row").sort("row"),
        "{exchange!r} is both an input and a flow; give its `compartment`, or " + TECHNOSPHERE,
    )
    rows = table.join(found.select(*_SELECTOR, "template_id", *EXCHANGE), on=_SELECTOR, nulls_equal=True)
    return rows.sort(is_wild, pl.col("compartment").is_null(), pl.col("name").is_null(), "row").select(
        "product", "location", "template_id", *EXCHANGE, "factor",
        basis=pl.format("{}, row {}", pl.lit(path.name), "row"),
    )  # fmt: skip


def read_adjustments(path: Path, makers: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    table = read_table(path, _FIELDS, coverage=coverage)
    if table.is_empty():
        raise InputError(path, "has no rows")
    table = with_known_names(path, table, makers)
    refuse(path, table.filter(pl.col("factor") < 0), "the factor is negative; a fifth less is 0.8")
    repeated = ~pl.struct("location", *_SELECTOR).is_first_distinct()
    refuse(path, table.filter(repeated), "repeats {exchange!r} of {product!r} in {location}")
    return table


def _matches(selectors: pl.DataFrame, exchanges: pl.DataFrame) -> pl.DataFrame:
    """Letter case counts only where it tells two exchanges apart, as `ammonia` and `Ammonia`."""
    pattern = pl.format(
        "(?i)^{}$", pl.col("exchange").str.escape_regex().str.replace_all(r"\*", ".*", literal=True)
    )
    parts = pl.format("::{}::", pl.col("compartment_found").str.to_lowercase())
    wanted = pl.format("::{}::", pl.col("compartment").str.to_lowercase())
    found = selectors.join(exchanges, on="product", suffix="_found").filter(
        pl.col("exchange_found").str.contains(pattern) | pl.col("alias").str.contains(pattern),
        pl.col("name").is_null() | (pl.col("name") == pl.col("name_found")),
        pl.col("compartment").is_null() | parts.str.contains(wanted, literal=True),
    )
    is_exact = pl.col("exchange") == pl.col("exchange_found")
    return found.filter(is_exact | ~is_exact.any().over("row"))
