"""Where a study overrules the database for one country."""

from tradewind.tables.declare import FLAG, KEY, NUMBER, TEXT, Column, Table
from tradewind.tables.inventory import PROCESS_ID

_PRODUCT = Column("product", TEXT, "Product, as the inventory names it.")
_LOCATION = Column("location", TEXT, "ISO2 country or `RoW`.")

NATIONAL_ROUTES = Table(
    "national_routes",
    "Route shares that the study gives a country, beside those that it would have had.",
    key=("product", "location", "name"),
    columns=(
        _PRODUCT,
        Column("name", TEXT, "Name of the activity."),
        _LOCATION,
        Column("share", NUMBER, "Share of the country's output that is made this way."),
        Column("database_share", NUMBER, "The share by `regionalize.route_shares`."),
        Column("basis", TEXT, "The file that gave the share."),
    ),
)

ADJUSTMENTS = Table(
    "adjustments",
    "Exchanges of national copies whose amounts differ from their template's.",
    key=("process_id", "is_input", "exchange_key"),
    columns=(
        PROCESS_ID,
        _PRODUCT,
        _LOCATION,
        Column("exchange", TEXT, "The input's product, or the elementary flow."),
        Column("compartment", TEXT, "The flow's compartment, or `technosphere`."),
        Column("factor", NUMBER, "The copy's amount over the template's."),
        Column("bounded", FLAG, "The data gave a more extreme factor."),
        Column("basis", TEXT, "The file and row, or the statistics, behind the factor."),
        Column("is_input", FLAG, "It is a product, and no elementary flow."),
        Column("exchange_key", KEY, "Row of `inventory_inputs` or of `inventory_emissions`."),
    ),
)
