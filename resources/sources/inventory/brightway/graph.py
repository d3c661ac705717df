"""From Brightway's nodes and edges to processes with one product each."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory import Inventory
from tradewind.inventory.datasets import LOGNORMAL, NORMAL, TRIANGULAR, UNIFORM, UNSUPPORTED
from tradewind.inventory.uncertainty import scaled, screened
from tradewind.units import UNKNOWN

_NODE_TEXTS = (
    "database",
    "code",
    "type",
    "name",
    "product",
    "location",
    "unit",
    "compartment",
    "activity_id",
)
NODES = pl.Schema(dict.fromkeys(_NODE_TEXTS, pl.String()) | {"aggregated": pl.Boolean()})
EDGES = pl.Schema(
    dict.fromkeys(("database", "code", "input_database", "input_code", "kind"), pl.String())
    | dict.fromkeys(("amount", "production_volume", "mass_kg"), pl.Float64())
    | {"uncertainty_type": pl.Int64()}
    | dict.fromkeys(("loc", "scale", "minimum", "maximum"), pl.Float64())
)
PROCESS_TYPES = ("process", "processwithreferenceproduct")
_MAKES = ["production", "generic production"]
_TAKES = ["technosphere", "generic consumption"]
_GIVES = ["substitution", *_MAKES]


def inventory_of(nodes: pl.DataFrame, edges: pl.DataFrame, file: Path, coverage: Coverage) -> Inventory:
    # A code is unique only within its database.
    shared = pl.col("code").is_duplicated()
    nodes = nodes.with_columns(
        id=pl.when(shared).then(pl.format("{}/{}", "database", "code")).otherwise("code")
    )
    inputs = nodes.select(input_database="database", input_code="code", input_id="id", input_type="type")
    makers = nodes.filter(pl.col("type").is_in(PROCESS_TYPES))
    edges = edges.join(makers.select("database", "code", process_id="id"), on=["database", "code"]).join(
        inputs, on=["input_database", "input_code"], how="left"
    )
    _count_unusable(edges, coverage)
    is_output = pl.col("kind").is_in(_MAKES) & (
        (pl.col("input_id") == pl.col("process_id")) | (pl.col("input_type") == "product")
    )
    edges = edges.with_columns(is_output=is_output.fill_null(False))
    processes = _processes(makers, nodes, edges.filter("is_output"), file)

    exchanges = _with_distributions(edges.filter(~pl.col("is_output")), coverage)
    emissions = exchanges.filter(kind="biosphere").with_columns(flow_id=pl.coalesce("input_id", "input_code"))
    flows = nodes.select("name", "compartment", "unit", flow_id="id").join(
        emissions.select("flow_id").unique(), on="flow_id", how="right"
    )
    flows = flows.with_columns(
        pl.col("compartment").fill_null(""),
        pl.col("unit").fill_null(UNKNOWN),
        name=pl.coalesce("name", "flow_id"),
    )

    suppliers = pl.concat(
        processes.select(input_id=node, supplier_id="process_id") for node in ("process_id", "product_id")
    ).unique()
    bought = exchanges.filter(pl.col("kind").is_in([*_TAKES, *_GIVES])).join(
        suppliers, on="input_id", how="left"
    )
    reason = "No process of the project makes it, so it carries no burden."
    unlinked = bought.filter(pl.col("supplier_id").is_null()).with_columns(
        name=pl.format("{}/{}", "input_database", "input_code"), reason=pl.lit(reason)
    )
    coverage.add("unlinked input", reason, unlinked.select(subject="name"))
    return Inventory.of(processes, bought.drop_nulls("supplier_id"), emissions, flows, unlinked)


def _processes(makers: pl.DataFrame, nodes: pl.DataFrame, outputs: pl.DataFrame, file: Path) -> pl.DataFrame:
    made = outputs.group_by("process_id", product_id="input_id").agg(
        pl.col("production_volume", "mass_kg").fill_nan(None).max(),
        output_amount=pl.col("amount").sort().sum(),
    )
    for column, cause in (
        ("process_id", "has several products; allocate it"),
        ("product_id", "has several makers"),
    ):
        for twice in (
            made.filter(pl.col(column).is_duplicated())
            .join(nodes, left_on=column, right_on="id")["name"]
            .head(1)
        ):
            raise InputError(file, f"{twice!r} {cause}, or the matrix is not square")
    products = nodes.filter(type="product").select(product_id="id", product_name="name", product_unit="unit")
    return (
        makers.rename({"id": "process_id"})
        .join(made, on="process_id", how="left")
        .join(products, on="product_id", how="left")
        .with_columns(
            pl.col("output_amount").fill_null(1.0),  # Brightway's rule where no production is listed
            product_id=pl.coalesce("product_id", "process_id"),
            product=pl.coalesce("product_name", "product", "name"),
            unit=pl.coalesce("product_unit", "unit"),
        )
    )


def _with_distributions(exchanges: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """What a process gives away is a negative input, and its distribution turns with it."""
    law, loc = pl.col("uncertainty_type"), pl.col("loc").fill_nan(None)
    usable = law.is_in([LOGNORMAL, NORMAL, UNIFORM, TRIANGULAR])
    described = exchanges.with_columns(
        pl.col("scale", "minimum", "maximum").fill_nan(None),
        uncertainty_type=pl.when(usable).then(law).when(law.is_not_null()).then(UNSUPPORTED),
        centre=pl.when(law == LOGNORMAL).then(loc.exp()).otherwise(loc),
        factor=pl.when(pl.col("kind").is_in(_GIVES)).then(-1.0).otherwise(1.0),
    )
    return scaled(screened(described, coverage))


def _count_unusable(edges: pl.DataFrame, coverage: Coverage) -> None:
    coverage.add(
        "exchange of another type",
        "Brightway leaves edges of this type out of its matrices too.",
        edges.filter(~pl.col("kind").is_in(["biosphere", *_TAKES, *_GIVES])).select(subject="kind"),
    )
    coverage.add(
        "flow in no master list",
        "The project has no such flow, so it is kept under its code.",
        edges.filter(pl.col("input_id").is_null(), kind="biosphere").select(subject="input_code"),
    )
