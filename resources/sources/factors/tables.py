"""Factors as a table, with or without places."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError

from ...files.tabular import Field, read_table
from ...study.keys.impact import Method

_ALIASES = {
    "method": (),
    "category": ("impact category",),
    "unit": ("indicator unit",),
    "flow_id": ("flow uuid", "uuid"),
    "flow": ("flow name", "name"),
    "compartment": ("context", "categories"),
    "location": ("country",),
}


def read_factor_table(path: Path, method: Method, coverage: Coverage) -> pl.DataFrame:
    own: dict[str, str] = {str(name): heading for name, heading in method.columns.items()}
    fields = [
        Field(own.get(n, n), required=n in own, blank=True, aliases=() if n in own else more)
        for n, more in _ALIASES.items()
    ]
    fields.append(Field(own.get("factor", "factor"), "number", aliases=("cf", "amount")))
    fields += [Field(name, blank=True) for name in method.where.keys() - {field.name for field in fields}]
    table = read_table(path, fields, coverage=coverage).filter(
        True, *(pl.col(k) == v for k, v in method.where.items())
    )
    if table.is_empty():
        raise InputError(path, "has no rows" + f" with {method.where}" * bool(method.where))
    table = table.select("row", **{name: own.get(name, name) for name in (*_ALIASES, "factor")})
    given = {"method": method.method, "category": method.category, "unit": method.unit}
    table = table.with_columns(pl.lit(text).alias(name) for name, text in given.items() if text)
    needs = {
        "needs a category, in a column or in the study's entry": pl.col("category").is_null(),
        "needs the unit of its scores, in a column or in the study's entry": pl.col("unit").is_null(),
        "needs a flow or a flow_id": pl.col("flow").is_null() & pl.col("flow_id").is_null(),
    }
    for cause, condition in needs.items():
        for row in table.filter(condition)["row"].head(1):
            raise InputError(path, cause, f"row {row}")
    # A two-letter place is a country in any letter case.
    place = pl.when(pl.col("location").str.len_chars() == 2).then(pl.col("location").str.to_uppercase())
    return table.with_columns(
        pl.col("method").fill_null(path.name.split(".")[0]), location=pl.coalesce(place, "location")
    )


def read_crosswalk(path: Path, flows: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """The inventory's flows under the names that a method knows them by."""
    fields = [
        Field("flow_id", aliases=("uslci_flow_id",)),
        Field("flow"),
        Field("compartment"),
        Field("scale", "number", required=False, blank=True, aliases=("multiply_amount_by",)),
    ]
    table = read_table(path, fields)
    for row in table.filter(~pl.col("flow_id").is_first_distinct())["row"].head(1):
        raise InputError(path, "repeats a flow_id", f"row {row}")
    unknown = table.join(flows, on="flow_id", how="anti").select(subject="flow_id")
    coverage.add("crosswalk row not used", "The inventory has no flow with this id.", unknown)
    return table.join(flows, on="flow_id", how="semi").select(
        "flow_id", "compartment", pl.col("scale").fill_null(1), name="flow"
    )
