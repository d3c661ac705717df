"""What-if scenarios. Each holds its changes and scores; all else is the baseline's."""

from dataclasses import replace

from tradewind.tables.declare import FLAG, INTEGER, KEY, NUMBER, TEXT, Column, Table
from tradewind.tables.impact import CATEGORY, CATEGORY_KEY, LOCATED_FACTORS, METHOD
from tradewind.tables.inventory import PROCESS_ID
from tradewind.tables.system import BIOSPHERE, LINKS, PROCESS_KEY, PROCESSES

SCENARIO = Column("scenario", TEXT, "Name of the scenario.")

SCENARIO_SCORES = Table(
    "scenario_scores",
    "The score of every process before and after a scenario's edits.",
    key=("category_key", "process_key", "scenario"),
    columns=(
        SCENARIO,
        PROCESS_ID,
        METHOD,
        CATEGORY,
        Column(
            "baseline",
            NUMBER,
            "Empty for a supplier that the scenario adds.",
            "per unit of product",
            nullable=True,
        ),
        Column("score", NUMBER, "After the edits.", "per unit of product"),
        PROCESS_KEY,
        CATEGORY_KEY,
    ),
)

SCENARIO_VALUES = Table(
    "scenario_values",
    "What is stored of `scenario_scores`. All else in that table is the baseline's.",
    key=("process_key", "category_key", "scenario"),
    columns=(
        SCENARIO,
        PROCESS_KEY,
        CATEGORY_KEY,
        Column("score", NUMBER, "Empty where it did not move.", "per unit of product", nullable=True),
    ),
    internal=True,
)

SCENARIO_EDITS = Table(
    "scenario_edits",
    "The edit log: each process whose volume a scenario changes.",
    key=("scenario", "row", "process_id"),
    columns=(
        SCENARIO,
        Column("row", INTEGER, "Line of the edit file."),
        PROCESS_ID,
        Column("name", TEXT, "Name of the activity."),
        Column("product", TEXT, "Its product."),
        Column("location", TEXT, "Its place."),
        Column("kind", TEXT, "As in `processes`."),
        Column("unit", TEXT, "Unit of the product and of the volumes."),
        Column("old_volume", NUMBER, "Yearly output before; empty if unknown.", nullable=True),
        Column("new_volume", NUMBER, "Yearly output after; empty if unknown.", nullable=True),
        Column("factor", NUMBER, "New volume over old; empty for a new supplier.", nullable=True),
        Column("added", FLAG, "It supplied nothing before."),
    ),
)

SCENARIO_MIXES = Table(
    "scenario_mixes",
    "The mix, before and after, of each market that a scenario changes.",
    key=("scenario", "market_id", "supplier_id"),
    columns=(
        SCENARIO,
        Column("market_id", TEXT, "`process_id` of the market."),
        Column("supplier_id", TEXT, "`process_id` of the supplier."),
        Column("before", NUMBER, "Share in the baseline."),
        Column("after", NUMBER, "Share after the edits."),
    ),
)

SCENARIO_DIRECT = Table(
    "scenario_direct",
    "Direct scores of the suppliers that a scenario adds.",
    key=("scenario", "category_key", "process_key"),
    columns=(
        SCENARIO,
        CATEGORY_KEY,
        Column("process_key", KEY, "Numbered on from the baseline's processes."),
        Column("direct", NUMBER, "Of the process's own emissions.", "per unit of product"),
    ),
    internal=True,
)


def _changes_to(table: Table, description: str) -> Table:
    columns = (SCENARIO, *table.columns)
    return replace(
        table, name=f"scenario_{table.name}", description=description, key=(), columns=columns, internal=True
    )


SCENARIO_PROCESSES = _changes_to(PROCESSES, "Suppliers that a scenario adds.")
SCENARIO_BIOSPHERE = _changes_to(BIOSPHERE, "Emissions of those suppliers.")
SCENARIO_FACTORS = _changes_to(LOCATED_FACTORS, "Factors at their places, where the baseline needed none.")
SCENARIO_LINKS = _changes_to(LINKS, "All inputs of each process that a scenario changes or adds.")
