"""Tables that say where results came from and what they leave out. Every asset adds its own rows."""

from tradewind.tables.declare import INTEGER, NUMBER, TEXT, Column, Table

COVERAGE = Table(
    "coverage",
    "What was left out, clamped or defaulted, and why.",
    key=(),
    columns=(
        Column("stage", TEXT, "Asset that met the case."),
        Column("topic", TEXT, "Kind of case."),
        Column("subject", TEXT, "Product, process, flow, country or file concerned."),
        Column("count", INTEGER, "How often it occurred."),
        Column("amount", NUMBER, "Quantity concerned, where there is one.", nullable=True),
        Column("unit", TEXT, "Unit of `amount`.", nullable=True),
        Column("reason", TEXT, "Why, and what was done instead."),
    ),
)

PROVENANCE = Table(
    "provenance",
    "The settings and source files behind each asset.",
    key=(),
    columns=(
        Column("asset", TEXT, "Asset key."),
        Column("partition", TEXT, "Its partition, if it has any.", nullable=True),
        Column("kind", TEXT, "`setting` or `source`."),
        Column("name", TEXT, "Study key, or file name."),
        Column("value", TEXT, "The setting as JSON, or a checksum of the file's content."),
    ),
)
