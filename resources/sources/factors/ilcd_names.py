"""The JRC's factors, whose flows are named as `ammonia (Mass, kg, Emissions to air, unspecified)`."""

import polars as pl

from .migrations import ef_flows

_DESCRIBED = (
    r"^(?<name>.+?) ?\([A-Z][^,()]*, ?(?<per>[^,()]+), ?"
    r"(?<where>(?:Emissions to|[\w -]+ resources from|Land) .+)\)$"
)
_RESOURCE = r"^.* resources from "
# As ecoinvent writes them. Any other stays as it is.
_COMPARTMENTS = {
    "Emissions to air, unspecified": "air",
    "Emissions to air, unspecified (long-term)": "air::low population density, long-term",
    "Emissions to air, indoor": "air::indoor",
    "Emissions to urban air close to ground": "air::urban air close to ground",
    "Emissions to non-urban air or from high stacks": "air::non-urban air or from high stacks",
    "Emissions to lower stratosphere and upper troposphere": "air::lower stratosphere + upper troposphere",
    "Emissions to water, unspecified": "water",
    "Emissions to water, unspecified (long-term)": "water::ground-, long-term",
    "Emissions to fresh water": "water::surface water",
    "Emissions to sea water": "water::ocean",
    "Emissions to soil, unspecified": "soil",
    "Emissions to agricultural soil": "soil::agricultural",
}


def with_ilcd_names(table: pl.DataFrame) -> pl.DataFrame:
    """Such rows fit a flow by its id, by its name in ecoinvent, or by its name in the EF list."""
    names = table.select("flow").unique().with_columns(parts=pl.col("flow").str.extract_groups(_DESCRIBED))
    names = names.unnest("parts").drop_nulls("name")
    if names.is_empty() or table["compartment"].count():
        return table
    own = table.join(names, on="flow").with_columns(
        flow="name",
        flow_unit=pl.coalesce("flow_unit", "per"),
        compartment=pl.col("where").replace(_COMPARTMENTS).str.replace(_RESOURCE, "natural resource::in "),
    )
    ecoinvent = (
        own.drop("flow", "compartment", "flow_unit")
        .join(ef_flows(), on="flow_id")
        .with_columns(pl.col("factor") * pl.col("scale"), flow_id=pl.lit(None, pl.String))
    )
    # A name that ecoinvent has too, or that the list gives to two flows, is left to the id.
    key = pl.struct(
        "category", pl.col("flow").str.to_lowercase(), pl.col("compartment").str.replace("::unspecified$", "")
    )
    is_taken = key.is_in(ecoinvent.select(key).to_series().unique().implode())
    is_shared = pl.col("factor").n_unique().over(key, "location") > 1
    own = own.with_columns(flow=pl.when(~(is_taken | is_shared)).then("flow"))
    others = table.join(names, on="flow", how="anti")
    return pl.concat(rows.select(table.columns) for rows in (others, own, ecoinvent))
