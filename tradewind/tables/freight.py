"""How goods travel between countries."""

from tradewind.tables.declare import NUMBER, TEXT, Column, Table

FREIGHT_ROUTES = Table(
    "freight_routes",
    "The route between each pair of countries that trade. Empty unless `freight.method` is `routes`.",
    key=("origin", "consumer"),
    columns=(
        Column("origin", TEXT, "Producing country."),
        Column("consumer", TEXT, "Consuming country."),
        Column("way", TEXT, "`domestic`, `overland` or `sea`."),
        Column("land_km", NUMBER, "Over land; for a voyage, the legs to and from port.", "km"),
        Column("sea_km", NUMBER, "From port to port.", "km"),
        Column("pipeline_km", NUMBER, "Taken instead by a product that is only ever piped.", "km"),
        Column("source", TEXT, "Where the distances come from: `GeoDist`, `CERDI` or `built-in`."),
    ),
)
