"""Each country's shares of a product's routes."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.frames import total
from tradewind.national.routes import GIVEN_SHARES

from ...files.tabular import Field, read_table
from ...study.keys.national import RouteFile
from ..trade.columns import refuse
from .columns import LOCATION, PRODUCT, ROUTE_ALIASES, with_known_names
from .steel import is_tracker, steel_routes

_PLACE = ["product", "location"]
_ROUNDING = 0.0201


def read_national_routes(
    entries: Sequence[RouteFile], makers: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    """Rows of GIVEN_SHARES. The first file that lists a product and a country counts."""
    given = pl.DataFrame(schema=GIVEN_SHARES)
    for entry in entries:
        if is_tracker(entry.path):
            rows = steel_routes(entry, makers, coverage).with_columns(keeps_others=True)
        elif entry.products or entry.furnaces:
            raise InputError(
                entry.path, "is not the steel tracker, so `products` and `furnaces` do not apply"
            )
        else:
            rows = _plain(entry.path, makers, coverage).with_columns(group="name", keeps_others=False)
        rows = rows.with_columns(basis=pl.lit(entry.path.name)).select(GIVEN_SHARES.names())
        given = pl.concat([given, rows.join(given, on=_PLACE, how="anti")])
    return given


def _plain(path: Path, makers: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    fields = [PRODUCT, Field("name", aliases=ROUTE_ALIASES), LOCATION, Field("share", "share")]
    table = read_table(path, fields, coverage=coverage)
    if table.is_empty():
        raise InputError(path, "has no rows")
    table = with_known_names(path, table, makers).with_columns(sum=total("share").over(_PLACE))
    refuse(path, table.filter(pl.col("share") < 0), "the share is negative")
    repeated = ~pl.struct(*_PLACE, "name").is_first_distinct()
    refuse(path, table.filter(repeated), "repeats {name!r} in {location}")
    off = pl.min_horizontal((pl.col("sum") / whole - 1).abs() for whole in (1, 100))
    sums = table.unique(_PLACE, keep="first", maintain_order=True)
    cause = "the shares of {product!r} in {location} add up to {sum:.4g}, and neither to 1 nor to 100"
    refuse(path, sums.filter(off > _ROUNDING), cause)
    coverage.add(
        "route shares rounded",
        "They add up to within 2% of the whole, and were scaled to it.",
        sums.filter(off > 1e-9).select(subject=pl.format("{} [{}]", *_PLACE)),
    )
    return table.with_columns(pl.col("share") / pl.col("sum"))
