"""Results for the study's functional units."""

from tradewind.tables.declare import INTEGER, NUMBER, TEXT, Column, Table
from tradewind.tables.impact import CATEGORY, CATEGORY_KEY, METHOD, SCORE_UNIT

_OF_UNIT = (Column("alternative", TEXT, "Name of the functional unit."), METHOD, CATEGORY, SCORE_UNIT)

LCA_SCORES = Table(
    "lca_scores",
    "Scores of the study's functional units.",
    key=("alternative", "category_key"),
    columns=(*_OF_UNIT, Column("score", NUMBER, "Of the whole functional unit."), CATEGORY_KEY),
)

LCA_CONTRIBUTIONS = Table(
    "lca_contributions",
    "The 25 largest contributors to each score and a row for the others. Each grouping adds up to the score.",
    key=("alternative", "category_key", "grouped_by", "rank"),
    columns=(
        *_OF_UNIT,
        Column("grouped_by", TEXT, "`process`, `flow`, `product` or `country`."),
        Column("rank", INTEGER, "From 1, by absolute score; the others come last."),
        Column("contributor", TEXT, "Name of the process, flow, product or country."),
        Column("score", NUMBER, "Of the group's own emissions."),
        CATEGORY_KEY,
    ),
)
