"""The regionalized product system."""

from tradewind.tables.declare import FLAG, KEY, NUMBER, TEXT, Column, Table
from tradewind.tables.inventory import FLOW_ID, PROCESS_COLUMNS, PROCESS_ID

PROCESS_KEY = Column("process_key", KEY, "Rank of `process_id` in sorted order; valid within one build.")
_SUPPLIER_KEY = Column("supplier_key", KEY, "`process_key` of the supplier.")
_INPUT = Column("amount", NUMBER, "Input per `output_amount`; inputs are positive.", "supplier's unit")
_PRODUCT = Column("product", TEXT, "Product, as the inventory names it.")
_TEMPLATE_ID = Column("template_id", TEXT, "The original that was copied.", nullable=True)
_TEMPLATE_RULE = Column(
    "template_rule",
    TEXT,
    "Why that one: `own`, `region`, `RoW`, `GLO`, or `fallback` when none of these exists. "
    "`provinces` and `group` stand for several originals, of which this is the largest or the group.",
    nullable=True,
)
_KIND = Column(
    "kind", TEXT, "`original`, `production`, `consumption_market`, `production_market` or `technology_mix`."
)

NON_TRADED = Table(
    "non_traded",
    "Products that are copied country by country although they are not traded.",
    key=("product",),
    columns=(
        _PRODUCT,
        Column("reason", TEXT, "`listed`, `water` or `computed`."),
        Column("contribution", NUMBER, "Largest mean share of a score, if computed.", nullable=True),
    ),
)

ROUTES = Table(
    "routes",
    "Production routes of each regionalized product, with their shares in the world as a whole.",
    key=("product", "name"),
    columns=(
        _PRODUCT,
        Column("name", TEXT, "Name of the activity."),
        Column("unit", TEXT, "Unit of the product."),
        Column("share", NUMBER, "Share of the product that is made this way."),
        Column("basis", TEXT, "The market that gave the share, `all markets`, `profile` or `equal`."),
    ),
)

COUNTRY_ROUTES = Table(
    "country_routes",
    "The routes by which each country makes a regionalized product. A route that it does not use has no row.",
    key=("product", "location", "name"),
    columns=(
        _PRODUCT,
        Column("name", TEXT, "Name of the activity."),
        Column("location", TEXT, "ISO2 country or `RoW`."),
        Column("share", NUMBER, "Share of the country's output that is made this way."),
        Column("basis", TEXT, "As in `routes`, `provincial markets`, `provincial volumes`, or a file."),
    ),
)

COPIES = Table(
    "copies",
    "National copies: a template and a country.",
    key=("process_id",),
    columns=(
        PROCESS_ID,
        _KIND,
        Column("name", TEXT, "Name of the activity."),
        _PRODUCT,
        Column("location", TEXT, "ISO2 country or `RoW`."),
        _TEMPLATE_ID,
        _TEMPLATE_RULE,
    ),
    internal=True,
)

PROCESSES = Table(
    "processes",
    "Every process: the originals, their national copies and the new markets.",
    key=("process_id",),
    columns=(
        *PROCESS_COLUMNS,
        _KIND,
        _TEMPLATE_ID,
        _TEMPLATE_RULE,
        Column("hs", TEXT, "Commodity of a regionalized traded product.", nullable=True),
        Column("is_market", FLAG, "It mixes suppliers of its own product and makes nothing."),
        PROCESS_KEY,
    ),
)

MARKET_SHARES = Table(
    "market_shares",
    "Suppliers of the trade markets, and of technology mixes that copy no market.",
    key=("process_key", "supplier_key"),
    columns=(
        PROCESS_KEY,
        _SUPPLIER_KEY,
        Column("share", NUMBER, "Origin's share times route's share; of the market itself, its losses."),
    ),
    internal=True,
)

MARKET_PARTS = Table(
    "market_parts",
    "Original markets and imports whose emissions and other inputs a new market takes.",
    key=("process_key", "source_id"),
    columns=(
        PROCESS_KEY,
        Column("source_id", TEXT, "The original."),
        Column("runs", NUMBER, "How many times its listed exchanges count."),
        Column("with_freight", FLAG, "Its freight counts too, and not the average of all markets."),
    ),
    internal=True,
)

MARKET_FREIGHT = Table(
    "market_freight",
    "Freight inputs of the new markets.",
    key=("process_key", "supplier_key"),
    columns=(PROCESS_KEY, _SUPPLIER_KEY, _INPUT),
    internal=True,
)

LINKS = Table(
    "links",
    "Inputs before repeated pairs are summed, each with its descent. Sorted by process and supplier.",
    key=(),
    columns=(
        PROCESS_KEY,
        _SUPPLIER_KEY,
        _INPUT,
        Column("exchange_key", KEY, "Row of `inventory_inputs` that it is a part of.", nullable=True),
        Column(
            "rule",
            TEXT,
            "What chose the supplier: `kept`, `trade share`, `freight`, `consumption market`, "
            "`technology mix`, `national copy`, `losses`, `upstream`, `province`, `scenario`, "
            "or a swap of the profile.",
        ),
    ),
    internal=True,
)

TECHNOSPHERE = Table(
    "technosphere",
    "Inputs, one row for each pair of process and supplier.",
    key=("process_key", "supplier_key"),
    columns=(
        PROCESS_ID,
        Column("supplier_id", TEXT, "`process_id` of the supplier."),
        _INPUT,
        PROCESS_KEY,
        _SUPPLIER_KEY,
    ),
)

BIOSPHERE = Table(
    "biosphere",
    "Elementary exchanges and where they occur. A copy has those of its template.",
    key=("process_key", "flow_key", "location"),
    columns=(
        PROCESS_ID,
        FLOW_ID,
        Column("location", TEXT, "Where it occurs; empty for an aggregated process.", nullable=True),
        Column("amount", NUMBER, "Emitted or extracted per `output_amount`.", "flow's unit"),
        PROCESS_KEY,
        Column("flow_key", KEY, "Rank of `flow_id` in `flows`; valid within one build."),
    ),
)

PROFILE = Table(
    "profile",
    "The naming rules of this build, kept so that later copies can follow them without the study.",
    key=(),
    columns=(
        Column("rules", TEXT, "The profile, as JSON."),
        Column("regions", TEXT, "The regions that it lists for each country, as JSON."),
        Column("with_map", FLAG, "The map's regions count for those countries too.", nullable=True),
    ),
    internal=True,
)

TRADED = Table(
    "traded",
    "Products that both the inventory and the trade data have, and that therefore get trade markets.",
    key=("product",),
    columns=(_PRODUCT, Column("hs", TEXT, "Its commodity.")),
    internal=True,
)
