"""Flows that a method characterizes and the inventory does not have. A model may emit them all the same."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.lca.compartments import compartment_key
from tradewind.lca.factor_units import ecoinvent_unit
from tradewind.lca.matching import match_flows
from tradewind.tables.impact import FACTORS, SPARE_FACTORS

_FLOW = ["name_key", "compartment_key"]


def spare_rows(rows: pl.DataFrame, flows: pl.DataFrame) -> pl.DataFrame:
    """The rows of a method whose name and compartment no flow has."""
    named = rows.select(flow="flow", compartment="compartment").drop_nulls("flow").unique()
    own = _keyed(flows.rename({"name": "flow"}))
    spare = _keyed(named).join(own, on=_FLOW, how="anti").drop(_FLOW)
    return rows.join(spare, on=spare.columns, how="semi", nulls_equal=True, maintain_order="left")


def spare_flows(spare: pl.LazyFrame, flows: pl.DataFrame) -> pl.DataFrame:
    """As rows of `flows`. Where a method gives no unit, it is ecoinvent's for that kind of flow."""
    listed = _keyed(spare.select("flow", "compartment", "flow_unit").unique().collect())
    is_covered = pl.col("compartment").is_null() & pl.col("name_key").is_in(
        flows["name"].str.to_lowercase().implode()
    )
    first = listed.filter(~is_covered).sort("flow_unit", "flow", "compartment", nulls_last=True)
    return first.unique(_FLOW, keep="first", maintain_order=True).select(
        flow_id=pl.concat_str(pl.lit("method"), "flow", "compartment", separator="::", ignore_nulls=True),
        name="flow",
        compartment=pl.col("compartment").fill_null(""),
        unit=pl.coalesce("flow_unit", ecoinvent_unit("flow")),
    )


def spare_factors(spare: pl.LazyFrame, emitted: pl.DataFrame, categories: pl.DataFrame) -> pl.DataFrame:
    """Rows of `factors` for some of the spare flows."""
    if emitted.is_empty():
        return FACTORS.empty()
    names = emitted["name"].str.to_lowercase().implode()
    rows = spare.filter(pl.col("flow").str.to_lowercase().is_in(names)).select(SPARE_FACTORS.names).collect()
    rows = rows.join(categories, on="category_key").with_columns(
        flow_id=pl.lit(None, pl.String), row=pl.lit(None, pl.Int64)
    )
    matched = match_flows(rows, emitted, "The store's impact methods", Coverage())
    return FACTORS.conform(matched.join(categories, on=["method", "category"]))


def _keyed(flows: pl.DataFrame) -> pl.DataFrame:
    return flows.with_columns(name_key=pl.col("flow").str.to_lowercase(), compartment_key=compartment_key())
