"""Factors as a table, with or without places."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.places import is_known, place_code
from tradewind.places.in_names import named_places
from tradewind.units import UNKNOWN, ratio, split_per, why_not

from ...files.tabular import Field, read_table
from ...study.keys.impact import Method
from .ilcd_names import with_ilcd_names

_ALIASES = {
    "method": (),
    "category": ("impact category",),
    "unit": ("indicator unit",),
    "flow_id": ("flow uuid", "uuid"),
    "flow": ("flow name", "name"),
    "compartment": ("context", "categories"),
    "location": ("country",),
    "flow_unit": ("per", "per unit", "reference unit"),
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
    given = {
        "method": method.method,
        "category": method.category,
        "unit": method.unit,
        "flow_unit": method.flow_unit,
    }
    table = table.with_columns(pl.lit(text).alias(name) for name, text in given.items() if text)
    needs = {
        "needs a category, in a column or in the study's entry": pl.col("category").is_null(),
        "needs the unit of its scores, in a column or in the study's entry": pl.col("unit").is_null(),
        "needs a flow or a flow_id": pl.col("flow").is_null() & pl.col("flow_id").is_null(),
    }
    for cause, condition in needs.items():
        for row in table.filter(condition)["row"].head(1):
            raise InputError(path, cause, f"row {row}")
    table = table.with_columns(pl.col("method").fill_null(path.name.split(".")[0]))
    table = _with_places_from_names(with_ilcd_names(table))
    return _with_place_codes(path, _with_split_units(table), coverage)


def _with_places_from_names(table: pl.DataFrame) -> pl.DataFrame:
    """`Ammonia, FR` is ammonia in France, if the table has ammonia alone or in another place too."""
    names = table.filter(pl.col("location").is_null())["flow"]
    places = named_places(names).filter(
        pl.col("substance").is_duplicated() | pl.col("substance").is_in(names.unique().implode())
    )
    table = table.join(places, left_on="flow", right_on="name", how="left", maintain_order="left")
    return table.with_columns(
        flow=pl.coalesce("substance", "flow"), location=pl.coalesce("location", "place")
    )


def _with_split_units(table: pl.DataFrame) -> pl.DataFrame:
    """`kg CO2-eq/t` is the unit of the scores and that of the flow, in a row that has no `flow_unit`."""
    parts = {unit: split_per(unit) for unit in table["unit"].unique()}
    score_unit, per = (
        pl.col("unit").replace_strict(
            {unit: both[side] for unit, both in parts.items()}, return_dtype=pl.String
        )
        for side in (0, 1)
    )
    return table.with_columns(unit=score_unit, flow_unit=pl.coalesce("flow_unit", per))


def _with_place_codes(path: Path, table: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    codes = {place: place_code(place) for place in table["location"].drop_nulls().unique()}
    unknown = [f"{path.name}: {code}" for code in codes.values() if not is_known(code)]
    coverage.add(
        "unknown place",
        "A factor's place is not known here, so it fits only emissions at a place of this very name.",
        pl.DataFrame({"subject": unknown}, {"subject": pl.String}),
    )
    return table.with_columns(pl.col("location").replace(codes))


def read_crosswalk(path: Path, flows: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """The inventory's flows under the names that a method knows them by."""
    fields = [
        Field("flow_id", aliases=("uslci_flow_id",)),
        Field("flow"),
        Field("compartment"),
        Field("scale", "number", required=False, blank=True, aliases=("multiply_amount_by",)),
        Field("inventory_unit", required=False, blank=True, aliases=("uslci_unit",)),
        Field("note", required=False, blank=True),
    ]
    table = read_table(path, fields, coverage=coverage)
    for row in table.filter(~pl.col("flow_id").is_first_distinct())["row"].head(1):
        raise InputError(path, "repeats a flow_id", f"row {row}")
    unknown = table.join(flows, on="flow_id", how="anti").select(subject="flow_id")
    coverage.add("crosswalk row not used", "The inventory has no flow with this id.", unknown)
    table = table.join(flows.select("flow_id", "unit"), on="flow_id", maintain_order="left")
    is_stated = pl.col("inventory_unit").is_not_null() & (pl.col("unit") != UNKNOWN)
    table = table.with_columns(size=pl.when(is_stated).then(ratio("unit", "inventory_unit")).otherwise(1.0))
    for row in table.filter(pl.col("size").is_null()).head(1).iter_rows(named=True):
        cause = f"the inventory has this flow in {row['unit']}: {why_not(row['unit'], row['inventory_unit'])}"
        raise InputError(path, cause, f"row {row['row']}")
    return table.select("flow_id", "compartment", "unit", pl.col("scale") * pl.col("size"), name="flow")
