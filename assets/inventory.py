"""Reading the inventory database."""

from collections.abc import Iterator
from pathlib import Path

from tradewind.checks import no_dangling
from tradewind.inventory.locations import count_unknown_places
from tradewind.inventory.uncertainty import with_narrowed_lognormals
from tradewind.tables.inventory import (
    FLOWS,
    INVENTORY_EMISSIONS,
    INVENTORY_INPUTS,
    INVENTORY_PROCESSES,
    UNLINKED_INPUTS,
    UNSCORED,
)
from tradewind.tables.system import PROFILE

from ..resources.sources.inventory import inventory_files, read_inventory
from ..resources.sources.inventory.grids import add_grids
from ..resources.study import Study
from ..resources.study.profile import listed_regions, load_profile, profile_files, profile_table
from .framework import Step, stage


def _sources(study: Study, _partition: str | None) -> Iterator[Path]:
    yield from inventory_files(study.inventory)
    yield from profile_files(study)


@stage(
    group="inventory",
    writes=[
        INVENTORY_PROCESSES,
        INVENTORY_INPUTS,
        INVENTORY_EMISSIONS,
        FLOWS,
        UNLINKED_INPUTS,
        UNSCORED,
        PROFILE,
    ],
    settings=["inventory", "regionalize.regions"],
    sources=_sources,
    reads_ahead=True,
    checks={
        "no_dangling_supplier": "Every input comes from a process of the database.",
        "no_dangling_flow": "Every emission is of a listed flow.",
    },
)
def inventory(step: Step) -> None:
    """The inventory database as read, with the national grids that its profile composes."""
    from tradewind.inventory.unscored import set_aside

    read = read_inventory(step.study.inventory, step.coverage)
    profile = load_profile(step.study)
    count_unknown_places(read, listed_regions(profile), step.coverage)
    database, unscored = set_aside(
        add_grids(read, profile, step.coverage), step.study.inventory.path, step.coverage
    )
    database = with_narrowed_lognormals(database, step.coverage)
    step.write(UNSCORED, unscored)
    step.write(UNLINKED_INPUTS, database.unlinked)
    for table, frame in database.tables().items():
        step.write(table, frame)
    step.write(PROFILE, profile_table(step.study))
    step.verify(
        "no_dangling_supplier", no_dangling(database.inputs, "supplier_id", database.processes["process_id"])
    )
    step.verify("no_dangling_flow", no_dangling(database.emissions, "flow_id", database.flows["flow_id"]))
