"""Elementary exchanges, each brought to its flow's one unit and direction."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory.datasets import FROM_NATURE, WITH_NATURE
from tradewind.units import kind, ratio, reference_unit, size

_RESOURCE = r"^(?:natural )?resource|^raw|^land use|::(?:natural )?resources?(?:::|$| from)|^in \w+|^biotic"
_EMISSION = r"(?:^|::)(?:emission|(?:air|(?:fresh ?|sea ?|ground ?)?water|soil)(?:borne| emission|::|$|[/,]))"
# In EcoSpold 1, openLCA writes `water::subterranean` for the resource and for the emission alike.
_EITHER = r"^\w+::subterranean"
_RESOURCE_NAME = r"(?i)^(occupation|transformation), |, in (ground|air|water)\b"


def harmonize(exchanges: pl.DataFrame, coverage: Coverage) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The exchanges with their `factor` adjusted, and the table of their flows."""
    forms = _forms(exchanges)
    is_reversed = (pl.col("is_taken") != pl.col("is_resource")) & (pl.col("role") != WITH_NATURE)
    coverage.add(
        "reversed elementary exchange",
        "An emission listed as an input, or a resource listed as an output, counts as a negative amount.",
        forms.filter(is_reversed).select("count", subject="name"),
    )
    coverage.add(
        "flow direction assumed",
        "It is both an input and an output, and its compartment does not tell which counts as positive. "
        "Outputs do, unless it is named as a resource is.",
        forms.filter("is_doubtful").select("count", subject="name"),
    )
    coverage.add(
        "flow in another unit",
        "Its unit does not convert to that of the flow's other exchanges, so it is a flow of its own.",
        forms.filter(pl.col("own_id") != pl.col("flow_id")).select("count", subject="name"),
    )
    count_new_units(forms.with_columns(flow_id="own_id"), coverage)
    conversion = size("unit") / size("flow_unit") * pl.when(is_reversed).then(-1).otherwise(1)
    conversions = forms.select("flow_id", "unit", "role", "own_id", conversion=conversion)
    converted = exchanges.join(conversions, on=["flow_id", "unit", "role"]).with_columns(
        flow_id="own_id", factor=pl.col("factor") * pl.col("conversion")
    )
    flows = forms.unique("own_id", keep="first", maintain_order=True)
    return converted, flows.select("name", "compartment", flow_id="own_id", unit="flow_unit")


def is_resource(compartment: pl.Expr) -> pl.Expr:
    """Null where the compartment does not tell. Its first telling part decides, as in `resource::air`."""
    parts = compartment.str.to_lowercase().str.replace(r"^elementary flows?(::|/)", "")
    resource_at = parts.str.find(_RESOURCE)
    emission_at = pl.when(~parts.str.contains(_EITHER) | parts.str.starts_with("emission")).then(
        parts.str.find(_EMISSION)
    )
    return pl.coalesce(
        resource_at <= emission_at,
        pl.when(resource_at.is_not_null()).then(True).when(emission_at.is_not_null()).then(False),
    )


def _forms(exchanges: pl.DataFrame) -> pl.DataFrame:
    """Each unit and direction in which a flow is listed, beside the flow's own."""
    compartment = pl.col("compartment")
    seems_resource = pl.col("name").str.contains(_RESOURCE_NAME) | compartment.str.contains(_EITHER)
    forms = (
        exchanges.group_by("flow_id", "unit", "role")
        .agg(
            compartment.min().fill_null(""),
            pl.col("is_flow_unit").any(),
            name=pl.col("flow").min(),
            count=pl.len(),
        )
        .sort("flow_id", "count", "role", "unit", descending=[False, True, True, False])
        .with_columns(kind=kind("unit"))
        .with_columns(
            is_resource=is_resource(compartment).max().over("flow_id"),
            is_taken=pl.col("role") == FROM_NATURE,
        )
        .with_columns(
            is_doubtful=pl.col("is_resource").is_null() & (pl.col("is_taken").n_unique().over("flow_id") > 1),
            is_resource=pl.coalesce(
                "is_resource",
                (pl.col("is_taken").all() | (pl.col("is_taken") & seems_resource).any()).over("flow_id"),
            ),
        )
    )
    # Of several kinds of unit, the id stays with the one that the database defines, else with mass.
    first = (
        pl.col("kind")
        .sort_by(~pl.col("is_flow_unit"), pl.col("kind") != "kg", "kind")
        .first()
        .over("flow_id")
    )
    defined = pl.col("unit").filter("is_flow_unit").min().over("flow_id", "kind")
    return with_reference_units(forms, "flow_id", "kind").with_columns(
        flow_unit=pl.coalesce(defined, "reference_unit"),
        own_id=pl.when(pl.col("kind") == first)
        .then("flow_id")
        .otherwise(pl.format("{}_{}", "flow_id", "kind")),
    )


def with_reference_units(rows: pl.DataFrame, *flow: str) -> pl.DataFrame:
    """Add the `reference_unit` of each flow's `unit`s, so that no score depends on which are listed."""
    units = rows.drop_nulls("unit").group_by(flow).agg(pl.col("unit").unique())
    references = pl.Series(
        "reference_unit", [reference_unit(some) for some in units["unit"].to_list()], pl.String
    )
    return rows.join(units.select(*flow, references), on=flow, how="left", maintain_order="left")


def count_new_units(forms: pl.DataFrame, coverage: Coverage) -> None:
    """`forms` has the `flow_id`, `name` and `flow_unit` of a flow, for each `unit` that it is listed in."""
    unseen = forms.drop_nulls("unit").filter((ratio("unit", "flow_unit") != 1).all().over("flow_id"))
    coverage.add(
        "flow converted",
        "None of its rows has this unit, but a factor without a flow_unit is taken as per this unit.",
        unseen.select(subject=pl.format("{} ({})", "name", "flow_unit")).unique(),
    )
