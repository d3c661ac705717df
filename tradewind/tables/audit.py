"""What the audit of a build found."""

from tradewind.tables.declare import INTEGER, KEY, NUMBER, TEXT, Column, Table
from tradewind.tables.impact import CATEGORY, METHOD
from tradewind.tables.inventory import PROCESS_ID
from tradewind.tables.system import PROCESS_KEY

_TOPIC = Column("topic", TEXT, "Kind of finding; for some, the topic in `coverage` that has the details.")

FINDINGS = Table(
    "findings",
    "What deserves a look before the scores are used, weightiest first.",
    key=(),
    columns=(
        Column("weight", INTEGER, "From 1 to 100. From 50, some scores are likely to be wrong."),
        _TOPIC,
        Column("count", INTEGER, "Processes or cases concerned."),
        Column("finding", TEXT, "What was found."),
        Column("advice", TEXT, "What to do."),
    ),
)

MOVED_SCORES = Table(
    "moved_scores",
    "The scores behind the findings: the 100 most extreme of each topic and category.",
    key=(),
    columns=(
        _TOPIC,
        METHOD,
        CATEGORY,
        PROCESS_ID,
        Column("name", TEXT, "Name of the activity."),
        Column("location", TEXT, "Its place."),
        Column("unregionalized", NUMBER, "Its template's score.", "per unit of product", nullable=True),
        Column("score", NUMBER, "Its own score.", "per unit of product"),
    ),
)

CAVEATS = Table(
    "caveats",
    "Gaps and faults that a result is warned of if its supply chain holds them.",
    key=(),
    columns=(
        Column("bit", KEY, "Its place in `caveat_reach`."),
        _TOPIC,
        Column(
            "subject", TEXT, "The input, flow or loop; empty for several that share a bit.", nullable=True
        ),
        Column("category_key", KEY, "The category that it touches; empty for all.", nullable=True),
    ),
    internal=True,
)

CAVEAT_REACH = Table(
    "caveat_reach",
    "The caveats in each process's supply chain, 64 to a row.",
    key=("word", "process_key"),
    columns=(
        Column("word", KEY, "`bit` divided by 64."),
        PROCESS_KEY,
        Column("bits", INTEGER, "A bit for each caveat."),
    ),
    internal=True,
)
