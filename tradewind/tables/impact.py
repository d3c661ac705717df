"""Characterization factors and scores."""

from tradewind.tables.declare import KEY, NUMBER, TEXT, Column, Table
from tradewind.tables.inventory import FLOW_ID, PROCESS_ID
from tradewind.tables.system import PROCESS_KEY

CATEGORY_KEY = Column("category_key", KEY, "Rank of method and category; valid within one build.")
METHOD = Column("method", TEXT, "Impact assessment method.")
CATEGORY = Column("category", TEXT, "Impact category.")
SCORE_UNIT = Column("unit", TEXT, "Unit of the category's scores.")
_FACTOR = Column("factor", NUMBER, "Score for one unit of the flow, in the inventory's unit.")

CATEGORIES = Table(
    "categories",
    "The impact categories of the study.",
    key=("method", "category"),
    columns=(METHOD, CATEGORY, SCORE_UNIT, CATEGORY_KEY),
)

FACTORS = Table(
    "factors",
    "The methods' factors, matched to the inventory's flows.",
    key=("category_key", "flow_id", "location"),
    columns=(
        CATEGORY_KEY,
        FLOW_ID,
        Column("location", TEXT, "Where it applies; empty for the default.", nullable=True),
        _FACTOR,
    ),
)

FACTOR_GAPS = Table(
    "factor_gaps",
    "Flows that have no factor in a category, although a flow like them has one.",
    key=("category_key", "flow_id"),
    columns=(
        CATEGORY_KEY,
        FLOW_ID,
        Column("similar", TEXT, "The flow that has a factor, with its compartment."),
    ),
)

SPARE_FACTORS = Table(
    "spare_factors",
    "The methods' factors for flows that the inventory does not have, kept for the emissions of models.",
    key=(),
    columns=(
        CATEGORY_KEY,
        Column("flow", TEXT, "Name of the flow."),
        Column("compartment", TEXT, "Its compartment; empty for any.", nullable=True),
        Column("location", TEXT, "Where it applies; empty for the default.", nullable=True),
        Column("flow_unit", TEXT, "The unit of flow that the factor is per.", nullable=True),
        Column("factor", NUMBER, "Score for one unit of the flow."),
    ),
    internal=True,
)

LOCATED_FACTORS = Table(
    "located_factors",
    "The factor chosen at each place, for flows that a category characterizes by place.",
    key=("category_key", "flow_id", "location"),
    columns=(
        CATEGORY_KEY,
        FLOW_ID,
        Column("location", TEXT, "Place of the emission; empty if it has none.", nullable=True),
        _FACTOR,
        Column("factor_location", TEXT, "Place whose factor was taken.", nullable=True),
        Column("rule", TEXT, "`exact`, `country`, `region`, `default`, or `none` (the factor is then 0)."),
    ),
)

SCORES = Table(
    "scores",
    "The score of every process in every category.",
    key=("category_key", "process_key"),
    columns=(
        PROCESS_ID,
        METHOD,
        CATEGORY,
        SCORE_UNIT,
        Column("score", NUMBER, "With the whole supply chain.", "per unit of product"),
        Column("direct", NUMBER, "Of the process's own emissions.", "per unit of product"),
        PROCESS_KEY,
        CATEGORY_KEY,
    ),
)

UNREGIONALIZED_SCORES = Table(
    "unregionalized_scores",
    "Scores of the source database as it was read: its own links, and default factors everywhere.",
    key=("category_key", "process_id"),
    columns=(
        PROCESS_ID,
        METHOD,
        CATEGORY,
        SCORE_UNIT,
        Column("score", NUMBER, "With the whole supply chain.", "per unit of product"),
        CATEGORY_KEY,
    ),
)
