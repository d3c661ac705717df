"""Elementary exchanges, each brought to its flow's one unit and direction."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory.datasets import FROM_NATURE
from tradewind.units import kind, size

_RESOURCE = r"(?i)^(natural )?resource|^raw|^land use"
_EMISSION = r"(?i)^emission"


def harmonize(exchanges: pl.DataFrame, coverage: Coverage) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The exchanges with their `factor` adjusted, and the table of their flows."""
    forms = _forms(exchanges)
    is_reversed = (pl.col("role") == FROM_NATURE) != pl.col("is_resource")
    coverage.add(
        "reversed elementary exchange",
        "An emission listed as an input, or a resource listed as an output, counts as a negative amount.",
        forms.filter(is_reversed).select("count", subject="name"),
    )
    coverage.add(
        "flow in another unit",
        "Its unit does not convert to that of the flow's other exchanges, so it is a flow of its own.",
        forms.filter(pl.col("own_id") != pl.col("flow_id")).select("count", subject="name"),
    )
    conversion = size("unit") / size("flow_unit") * pl.when(is_reversed).then(-1).otherwise(1)
    conversions = forms.select("flow_id", "unit", "role", "own_id", conversion=conversion)
    converted = exchanges.join(conversions, on=["flow_id", "unit", "role"]).with_columns(
        flow_id="own_id", factor=pl.col("factor") * pl.col("conversion")
    )
    flows = forms.unique("own_id", keep="first", maintain_order=True)
    return converted, flows.select("name", "compartment", flow_id="own_id", unit="flow_unit")


def _forms(exchanges: pl.DataFrame) -> pl.DataFrame:
    """Each unit and direction in which a flow is listed, the commonest first, beside the flow's own."""
    compartment = pl.col("compartment")
    is_resource = (
        pl.when(compartment.str.contains(_RESOURCE))
        .then(True)
        .when(compartment.str.contains(_EMISSION))
        .then(False)
        .otherwise(pl.col("role").first().over("flow_id") == FROM_NATURE)
    )
    converts = pl.col("base_unit") == pl.col("base_unit").first().over("flow_id")
    return (
        exchanges.group_by("flow_id", "unit", "role")
        .agg(compartment.min().fill_null(""), name=pl.col("flow").min(), count=pl.len())
        .sort("flow_id", "count", "role", "unit", descending=[False, True, True, False])
        .with_columns(base_unit=kind("unit"))
        .with_columns(
            is_resource=is_resource,
            flow_unit=pl.col("unit").first().over("flow_id", "base_unit"),
            own_id=pl.when(converts).then("flow_id").otherwise(pl.format("{}_{}", "flow_id", "base_unit")),
        )
    )
