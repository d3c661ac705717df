"""Monte Carlo draws of the study's functional units."""

from tradewind.tables.declare import INTEGER, NUMBER, TEXT, Column, Table
from tradewind.tables.impact import CATEGORY, CATEGORY_KEY, METHOD, SCORE_UNIT

MONTE_CARLO_DRAWS = Table(
    "monte_carlo_draws",
    "Scores of the study's functional units in each Monte Carlo draw.",
    key=("alternative", "category_key", "draw"),
    columns=(
        Column("alternative", TEXT, "Name of the functional unit."),
        METHOD,
        CATEGORY,
        SCORE_UNIT,
        Column("draw", INTEGER, "Number of the draw, from 0. Rows of one number share their random amounts."),
        Column("score", NUMBER, "Of the whole functional unit."),
        CATEGORY_KEY,
    ),
)
