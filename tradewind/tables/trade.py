"""Trade, production and supply, by commodity and country."""

from tradewind.tables.declare import FLAG, INTEGER, NUMBER, TEXT, Column, Table

HS = Column("hs", TEXT, "Commodity: an HS6 code, or a shorter heading that sums its codes.")
COUNTRY = Column("country", TEXT, "ISO2 code, or `RoW`.")
YEAR = Column("year", INTEGER, "Calendar year.")

COMMODITIES = Table(
    "commodities",
    "The traded products of the inventory. Several may share a commodity.",
    key=("product",),
    columns=(Column("product", TEXT, "Product, as the inventory names it."), HS),
)

TRADE_FLOWS = Table(
    "trade_flows",
    "Bilateral trade as read, for the commodities in use.",
    key=("hs", "year", "exporter", "importer"),
    columns=(
        YEAR,
        HS,
        Column("exporter", TEXT, "ISO2 code, or `RoW` for a code that no table knows."),
        Column("importer", TEXT, "ISO2 code, or `RoW` for a code that no table knows."),
        Column("tonnes", NUMBER, "Quantity; empty where the source has none.", "t", nullable=True),
        Column("value_kusd", NUMBER, "Value.", "thousand current USD", nullable=True),
        Column(
            "unweighed_kusd",
            NUMBER,
            "The part of the value that has no quantity.",
            "thousand current USD",
            nullable=True,
        ),
    ),
)

WORLD_TRADE = Table(
    "world_trade",
    "World trade as read, also of codes that are not in use. It divides a heading among its codes.",
    key=("hs", "year", "source"),
    columns=(
        HS,
        YEAR,
        Column("source", TEXT, "BACI's revision, or the file."),
        Column("tonnes", NUMBER, "Quantity.", "t"),
    ),
    internal=True,
)

LOST_PRODUCTS = Table(
    "lost_products",
    "Products of the inventory under whose code the BACI release has no trade.",
    key=("product",),
    columns=(*COMMODITIES.columns, Column("revision", TEXT, "The release's HS revision.")),
)

QUANTITY_CHANGES = Table(
    "quantity_changes",
    "Every quantity that screening imputed or replaced. Later assets use these, not those of `trade_flows`.",
    key=TRADE_FLOWS.key,
    columns=(
        *TRADE_FLOWS.columns[:4],
        Column("tonnes_as_read", NUMBER, "Quantity in the source.", "t", nullable=True),
        Column("tonnes", NUMBER, "Quantity used.", "t"),
        Column("usd_per_tonne", NUMBER, "The usual unit value for that exporter and year.", "USD/t"),
        Column("reason", TEXT, "`missing`, `too large` or `too small`."),
    ),
)

PREPARED_PRODUCTION = Table(
    "prepared_production",
    "Net exports and domestic use as Regioinvent's `trade_data.db` gives them.",
    key=("hs", "year", "country"),
    columns=(
        HS,
        YEAR,
        COUNTRY,
        Column("net_exports_tonnes", NUMBER, "Net exports.", "t"),
        Column("domestic_tonnes", NUMBER, "What the country makes for itself.", "t"),
        Column("source", TEXT, "What the domestic use rests on.", nullable=True),
    ),
    internal=True,
)

NET_EXPORTS = Table(
    "net_exports",
    "Exports less imports, for each year in which they are above 0.",
    key=("hs", "year", "country"),
    columns=(HS, YEAR, COUNTRY, Column("tonnes", NUMBER, "Net exports.", "t")),
)

MEAN_TRADE = Table(
    "mean_trade",
    "Yearly means of the screened flows, before re-export correction.",
    key=("hs", "origin", "consumer"),
    columns=(
        HS,
        Column("origin", TEXT, "Exporter."),
        Column("consumer", TEXT, "Importer."),
        Column("tonnes", NUMBER, "Quantity.", "t/year"),
    ),
    internal=True,
)

DOMESTIC_USE_RATIOS = Table(
    "domestic_use_ratios",
    "The share of its output that a country uses itself.",
    key=("hs", "country"),
    columns=(
        HS,
        COUNTRY,
        Column("ratio", NUMBER, "As read or computed, before it is held between 0 and 1."),
        Column("source", TEXT, "File, and EXIOBASE's product and region."),
    ),
)

REPORTED_VOLUMES = Table(
    "reported_volumes",
    "Production as reported, in gross tonnes.",
    key=("hs", "rank", "country", "year"),
    columns=(
        HS,
        COUNTRY,
        Column("year", INTEGER, "Empty if the figure stands for every year.", nullable=True),
        Column("tonnes", NUMBER, "After conversion.", "t"),
        Column("source", TEXT, "File."),
        Column("rank", INTEGER, "Its place in `production.reported`; the first to list a country counts."),
        Column("complete", FLAG, "The source lists every producer."),
    ),
)

TRADE_YEARS = Table(
    "trade_years",
    "The years over which each commodity is averaged. A flow absent from one of them counts as 0.",
    key=("hs", "year"),
    columns=(HS, YEAR, Column("source", TEXT, "Release or file that the year came from.")),
)

PRODUCTION = Table(
    "production",
    "Yearly mean production of each producing country.",
    key=("hs", "country"),
    columns=(
        HS,
        COUNTRY,
        Column("tonnes", NUMBER, "Net exports plus domestic use.", "t/year"),
        Column("source", TEXT, "What the domestic use rests on."),
        Column(
            "net_exports_tonnes",
            NUMBER,
            "Exports less imports, at least 0 in each year. With tracing, at most a reported volume.",
            "t/year",
        ),
        Column("domestic_tonnes", NUMBER, "What the country makes for itself.", "t/year"),
        Column("estimated", FLAG, "No reported volume stands behind the figure."),
        Column(
            "share_low",
            NUMBER,
            "Of an estimate: the low end of the range in which the true share of world production lay for "
            "80% of like estimates. Empty for reported volumes and for `trade_data.db`.",
            nullable=True,
        ),
        Column("share_high", NUMBER, "The high end of that range.", nullable=True),
    ),
)

SUPPLY = Table(
    "supply",
    "Yearly mean supply of each consumer by origin, after re-export correction, domestic supply included.",
    key=("hs", "origin", "consumer"),
    columns=(
        HS,
        Column("origin", TEXT, "Producing country, or `RoW` for the sum of very small origins."),
        Column("consumer", TEXT, "Consuming country."),
        Column("tonnes", NUMBER, "Quantity.", "t/year"),
    ),
)

SELECTION = Table(
    "selection",
    "Countries that the cutoff keeps. The others are summed in `RoW`, which always has a row.",
    key=("hs", "role", "country"),
    columns=(
        HS,
        Column("role", TEXT, "`producer` or `consumer`."),
        COUNTRY,
        Column("tonnes", NUMBER, "Production or consumption.", "t/year"),
        Column("share", NUMBER, "Share of the world's."),
    ),
)
