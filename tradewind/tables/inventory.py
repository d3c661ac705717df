"""The inventory database as it was read."""

from tradewind.tables.declare import FLAG, INTEGER, KEY, NUMBER, TEXT, Column, Table

PROCESS_ID = Column("process_id", TEXT, "The source's id of an original; derived from content otherwise.")
FLOW_ID = Column("flow_id", TEXT, "Id of the elementary flow.")

PROCESS_COLUMNS = (
    PROCESS_ID,
    Column("name", TEXT, "Name of the activity."),
    Column("product", TEXT, "Its one product."),
    Column("location", TEXT, "ISO2 country, part of one (`CA-QC`), region, `RoW` or `GLO`."),
    Column("unit", TEXT, "Unit of the product."),
    Column("output_amount", NUMBER, "Product made by the listed exchanges; negative for waste treatment."),
    Column("production_volume", NUMBER, "Yearly output.", "unit of the product", nullable=True),
    Column("mass_kg", NUMBER, "Mass of one unit of product.", "kg", nullable=True),
    Column("activity_id", TEXT, "The source's id of the activity, shared by its co-products.", nullable=True),
    Column("aggregated", FLAG, "The exchanges cover the whole supply chain, so emissions have no place."),
)

_EXCHANGE_KEY = Column("exchange_key", KEY, "Row number; copies of an exchange refer to it.")
_UNCERTAINTY = (
    Column(
        "uncertainty_type",
        INTEGER,
        "`stats_arrays` id: 2 lognormal, 3 normal, 4 uniform, 5 triangular; empty if certain.",
        nullable=True,
    ),
    Column("loc", NUMBER, "Mean or mode; for a lognormal, the log of the absolute median.", nullable=True),
    Column("scale", NUMBER, "Standard deviation; for a lognormal, that of the log.", nullable=True),
    Column("minimum", NUMBER, "Lower bound.", nullable=True),
    Column("maximum", NUMBER, "Upper bound.", nullable=True),
)

INVENTORY_PROCESSES = Table(
    "inventory_processes",
    "Processes of the source database, one for each product after allocation.",
    key=("process_id",),
    columns=PROCESS_COLUMNS,
    internal=True,
)

INVENTORY_INPUTS = Table(
    "inventory_inputs",
    "Linked inputs of the source database. A pair may repeat.",
    key=("exchange_key",),
    columns=(
        _EXCHANGE_KEY,
        PROCESS_ID,
        Column("supplier_id", TEXT, "Process that supplies it."),
        Column("amount", NUMBER, "Input per `output_amount`; credits are negative.", "supplier's unit"),
        *_UNCERTAINTY,
    ),
    internal=True,
)

INVENTORY_EMISSIONS = Table(
    "inventory_emissions",
    "Elementary exchanges of the source database. A pair may repeat.",
    key=("exchange_key",),
    columns=(
        _EXCHANGE_KEY,
        PROCESS_ID,
        FLOW_ID,
        Column("amount", NUMBER, "Emitted or extracted per `output_amount`.", "flow's unit"),
        Column("location", TEXT, "Its place, where the source gives one.", nullable=True),
        *_UNCERTAINTY,
    ),
    internal=True,
)

FLOWS = Table(
    "flows",
    "Elementary flows.",
    key=("flow_id",),
    columns=(
        FLOW_ID,
        Column("name", TEXT, "Substance or resource."),
        Column("compartment", TEXT, "Compartment and its parts, joined by `::`; may be empty text."),
        Column("unit", TEXT, "Unit of its amounts."),
    ),
)

UNLINKED_INPUTS = Table(
    "unlinked_inputs",
    "Inputs of the source database that have no supplier, and so add nothing to any score.",
    key=(),
    columns=(
        PROCESS_ID,
        Column("name", TEXT, "The product, or else the id of the missing supplier."),
        Column("amount", NUMBER, "Input per `output_amount`; waste and credits are negative.", "`unit`"),
        Column("unit", TEXT, "Unit of the amount, where the source gives one.", nullable=True),
        Column("reason", TEXT, "Why it has no supplier."),
        *(
            Column(
                f"supplier_{name}", TEXT, f"The supplier's {name}, where the input gives it.", nullable=True
            )
            for name in ("id", "name", "product", "location")
        ),
        *_UNCERTAINTY,
    ),
)

UNSCORED = Table(
    "unscored",
    "Bad data sets of the source database, and all that depend on them. They are in no other table.",
    key=("process_id",),
    columns=(
        *PROCESS_COLUMNS[:5],
        Column("cause_id", TEXT, "`process_id` of the nearest bad data set, which may be its own."),
        Column("reason", TEXT, "What is wrong, and where."),
    ),
)
