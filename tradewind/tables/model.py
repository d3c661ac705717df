"""Results for the model files of a study."""

from tradewind.tables.declare import FLAG, INTEGER, NUMBER, TEXT, Column, Table
from tradewind.tables.impact import CATEGORY, CATEGORY_KEY, METHOD, SCORE_UNIT

_OF_MODEL = (
    Column("file", TEXT, "Name of the file in `lca.models`, without its ending."),
    Column("model", TEXT, "Name of the model."),
)

MODEL_SCORES = Table(
    "model_scores",
    "Scores of the study's models.",
    key=("file", "model", "category_key"),
    columns=(
        *_OF_MODEL,
        METHOD,
        CATEGORY,
        SCORE_UNIT,
        Column("score", NUMBER, "Of the whole model."),
        CATEGORY_KEY,
    ),
)

MODEL_LINES = Table(
    "model_lines",
    "Each line of the study's models: what it was matched to, and its score in every category.",
    key=("file", "row", "category_key"),
    columns=(
        *_OF_MODEL,
        Column("row", INTEGER, "Row of the file."),
        Column("item", TEXT, "As written."),
        Column("amount", NUMBER, "As written, or as its formula gives it."),
        Column("amount_unit", TEXT, "Unit of `amount`; empty for a model.", nullable=True),
        Column("location", TEXT, "Where it is bought or emitted.", nullable=True),
        Column("origin", TEXT, "Where it is made, if the line says so.", nullable=True),
        Column("stage", TEXT, "As written.", nullable=True),
        Column("kind", TEXT, "`product`, `process`, `HS code`, `model` or `flow`."),
        Column("matched", TEXT, "The process, mix of routes, model or flow that stands for it."),
        Column("fallback", FLAG, "Something else stands in for what the line asks for."),
        Column("note", TEXT, "What stands in, and any other doubt.", nullable=True),
        METHOD,
        CATEGORY,
        SCORE_UNIT,
        Column("score", NUMBER, "With its supply chain."),
        CATEGORY_KEY,
    ),
)
