"""From Brightway's nodes and edges to processes with one product each."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory import Inventory
from tradewind.inventory.datasets import LOGNORMAL, NORMAL, TRIANGULAR, UNIFORM, UNSUPPORTED
from tradewind.inventory.uncertainty import scaled, screened
from tradewind.units import UNKNOWN

from .functions import allocated, with_own_products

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
    "processor",
    "parent",
    "fault",
)
NODES = pl.Schema(
    dict.fromkeys(_NODE_TEXTS, pl.String()) | {"aggregated": pl.Boolean(), "share": pl.Float64()}
)
EDGES = pl.Schema(
    dict.fromkeys(("database", "code", "input_database", "input_code", "kind", "fault"), pl.String())
    | dict.fromkeys(("amount", "production_volume", "mass_kg"), pl.Float64())
    | {"uncertainty_type": pl.Int64()}
    | dict.fromkeys(("loc", "scale", "minimum", "maximum"), pl.Float64())
)
_CHIMAERA = "processwithreferenceproduct"
PROCESS_TYPES = ("process", _CHIMAERA, "readonly_process")
_PRODUCT_TYPES = ("product", "waste", "orphaned_product")
TREATS = "functional input"
"""The kind given to an input that is its process's function, as waste is to a treatment."""
_MAKES = ["production", "generic production"]
TAKES = ["technosphere", "generic consumption"]
_GIVES = ["substitution", *_MAKES]
_LINKS = [*TAKES, *_GIVES, TREATS]
_NOT_SCORED = {
    "multifunctional": "It is multifunctional, and only the processes that it is allocated to have a score.",
    "nonfunctional": "It has no product.",
}


def inventory_of(nodes: pl.DataFrame, edges: pl.DataFrame, coverage: Coverage) -> Inventory:
    nodes, edges = allocated(nodes, edges, coverage)
    # A code is unique only within its database.
    shared = pl.col("code").is_duplicated()
    nodes = nodes.with_columns(
        id=pl.when(shared).then(pl.format("{}/{}", "database", "code")).otherwise("code"),
        is_product=pl.col("type").is_in(_PRODUCT_TYPES),
    )
    makers = _makers(nodes, edges)
    owners = makers.select("database", "code", process_id="id", is_chimaera=pl.col("type") == _CHIMAERA)
    inputs = nodes.select("is_product", input_database="database", input_code="code", input_id="id")
    edges = edges.join(owners, on=["database", "code"]).join(
        inputs, on=["input_database", "input_code"], how="left"
    )
    _count_unusable(edges, coverage)
    is_itself, is_product = pl.col("input_id") == pl.col("process_id"), pl.col("is_product")
    is_output = (pl.col("kind").is_in(_MAKES) & (is_itself | is_product)) | (
        (pl.col("kind") == TREATS) & (is_product | (is_itself & ~pl.col("is_chimaera")))
    )
    edges = edges.with_columns(is_output=is_output.fill_null(False))
    made = _products(makers, edges.filter("is_output"))
    processes = _processes(makers, nodes, made)

    displaced = made.filter(~pl.col("is_own")).select("process_id", input_id="product_id")
    by_products = edges.filter("is_output").join(displaced, on=["process_id", "input_id"])
    exchanges = pl.concat([edges.filter(~pl.col("is_output")), by_products])
    exchanges = _with_distributions(exchanges.filter(pl.col("fault").is_null()), coverage)
    emissions = exchanges.filter(kind="biosphere").with_columns(flow_id=pl.coalesce("input_id", "input_code"))
    bought = exchanges.filter(pl.col("kind").is_in(_LINKS)).join(
        _suppliers(processes, made), on="input_id", how="left"
    )
    unlinked = _unlinked(bought.filter(pl.col("supplier_id").is_null()), nodes, coverage)
    faults = pl.concat(frame.select("process_id", "fault").drop_nulls() for frame in (processes, edges))
    return Inventory.of(
        processes, bought.drop_nulls("supplier_id"), emissions, _flows(nodes, emissions), unlinked, faults
    )


def _makers(nodes: pl.DataFrame, edges: pl.DataFrame) -> pl.DataFrame:
    """Processes; and, each with a `fault`, nodes that act as one although Brightway would not score them."""
    key, kind = ["database", "code"], pl.col("type")
    others = nodes.filter(~kind.is_in(PROCESS_TYPES), ~pl.col("is_product"))
    parents = nodes.select("database", code="parent").drop_nulls()
    active = pl.concat(
        [
            edges.select(key),
            others.filter(kind.is_in(list(_NOT_SCORED)) | pl.col("fault").is_not_null()).select(key),
        ]
    )
    bought = edges.filter(pl.col("kind").is_in(TAKES)).select(database="input_database", code="input_code")
    # An allocated process lives on in its parts, and is missed only by one that buys from the whole.
    odd = pl.concat(
        [
            others.join(parents, on=key, how="anti").join(active, on=key, how="semi"),
            others.join(parents, on=key, how="semi").join(bought, on=key, how="semi"),
        ]
    )
    unknown = pl.format("Brightway scores no node of the type '{}'.", "type")
    odd = odd.with_columns(fault=pl.coalesce("fault", kind.replace_strict(_NOT_SCORED, default=unknown)))
    return pl.concat([nodes.filter(kind.is_in(PROCESS_TYPES)), odd])


def _products(makers: pl.DataFrame, outputs: pl.DataFrame) -> pl.DataFrame:
    """What each process makes. `is_own` is null where it cannot be paired with a product."""
    signed = pl.when(pl.col("kind") == TREATS).then(-pl.col("amount")).otherwise("amount")
    made = outputs.group_by("process_id", product_id="input_id").agg(
        pl.col("production_volume", "mass_kg").fill_nan(None).max(), output_amount=signed.sort().sum()
    )
    is_scored = pl.col("process_id").is_in(makers.filter(pl.col("type").is_in(PROCESS_TYPES))["id"].implode())
    return pl.concat([with_own_products(made.filter(is_scored)), made.filter(~is_scored)], how="diagonal")


def _processes(makers: pl.DataFrame, nodes: pl.DataFrame, made: pl.DataFrame) -> pl.DataFrame:
    products = nodes.filter("is_product").select(
        product_id="id", product_name=pl.coalesce("product", "name"), product_unit="unit"
    )
    main = made.filter(pl.col("is_own").fill_null(True)).sort("product_id").unique("process_id", keep="first")
    unpaired = pl.when(pl.col("product_id").is_not_null(), pl.col("is_own").is_null()).then(
        pl.lit("It has several products, or its product has several makers, so the matrix is not square.")
    )
    return (
        makers.rename({"id": "process_id"})
        .join(main, on="process_id", how="left")
        .join(products, on="product_id", how="left")
        .with_columns(
            pl.col("output_amount").fill_null(1.0),  # Brightway's rule where no production is listed
            product=pl.coalesce("product_name", "product", "name"),
            unit=pl.coalesce("product_unit", "unit"),
            fault=pl.coalesce("fault", unpaired),
        )
    )


def _suppliers(processes: pl.DataFrame, made: pl.DataFrame) -> pl.DataFrame:
    """The `supplier_id` of each node. A product without a maker of its own leads to a bad one."""
    by_product = made.sort("is_own", "process_id", descending=[True, False], nulls_last=True)
    suppliers = [
        processes.select(input_id="process_id", supplier_id="process_id"),
        by_product.select(input_id="product_id", supplier_id="process_id"),
    ]
    return pl.concat(suppliers).unique("input_id", keep="first")


def _flows(nodes: pl.DataFrame, emissions: pl.DataFrame) -> pl.DataFrame:
    flows = nodes.select("name", "compartment", "unit", flow_id="id").join(
        emissions.select("flow_id").unique(), on="flow_id", how="right"
    )
    return flows.with_columns(
        pl.col("compartment").fill_null(""),
        pl.col("unit").fill_null(UNKNOWN),
        name=pl.coalesce("name", "flow_id"),
    )


def _unlinked(inputs: pl.DataFrame, nodes: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    reason = "No process of the project makes it, so it carries no burden."
    known = nodes.select("unit", input_id="id", supplier_product=pl.coalesce("product", "name"))
    unlinked = inputs.join(known, on="input_id", how="left").with_columns(
        name=pl.coalesce("supplier_product", pl.format("{}/{}", "input_database", "input_code")),
        supplier_id="input_code",
        reason=pl.lit(reason),
    )
    coverage.add("unlinked input", reason, unlinked.select(subject="name"))
    return unlinked


def _with_distributions(exchanges: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """What a process gives away is a negative input, and its distribution turns with it."""
    law, loc = pl.col("uncertainty_type"), pl.col("loc").fill_nan(None)
    usable = law.is_in([LOGNORMAL, NORMAL, UNIFORM, TRIANGULAR])
    described = exchanges.with_columns(
        pl.col("scale", "minimum", "maximum").fill_nan(None),
        uncertainty_type=pl.when(usable).then(law).when(law.is_not_null()).then(UNSUPPORTED),
        centre=pl.when(law == LOGNORMAL).then(loc.exp()).otherwise(loc),
        factor=pl.when(pl.col("kind").is_in(_GIVES)).then(-1.0).otherwise(1.0) * pl.col("factor"),
    )
    return scaled(screened(described, coverage))


def _count_unusable(edges: pl.DataFrame, coverage: Coverage) -> None:
    coverage.add(
        "exchange of another type",
        "Brightway leaves edges of this type out of its matrices too.",
        edges.filter(~pl.col("kind").is_in(["biosphere", *_LINKS])).select(subject="kind"),
    )
    coverage.add(
        "flow in no master list",
        "The project has no such flow, so it is kept under its code.",
        edges.filter(pl.col("input_id").is_null(), kind="biosphere").select(subject="input_code"),
    )
