"""Handing a build over to Brightway."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

from tradewind.errors import TradewindError
from tradewind.lca.extract import Extract, supply_chains, with_located_flows
from tradewind.lca.finder import Finder
from tradewind.tables.impact import CATEGORIES, FACTORS, LOCATED_FACTORS, SCORES
from tradewind.tables.inventory import FLOWS
from tradewind.tables.system import BIOSPHERE, PROCESSES, TECHNOSPHERE

from ...store import Snapshot, open_snapshot
from ...store.overlay import with_scenario

logger = logging.getLogger("tradewind")


def export_brightway(
    store: Path | str,
    project: str = "tradewind",
    database: str = "tradewind",
    *,
    datapackages: Path | str | None = None,
    processes: Sequence[str] = (),
    max_processes: int = 5000,
    scenario: str | None = None,
    replace: bool = False,
) -> None:
    """Write a store into a Brightway project: `database`, `<database> biosphere`, and its methods.

    Args:
        datapackages: write only bw_processing datapackages, into this folder, and touch no project.
        processes: write only their supply chains, cut to `max_processes` without changing any score.
        replace: allow an earlier export of that name to be replaced.
    """
    if not find_spec("bw_processing" if datapackages else "bw2data"):
        raise TradewindError("The export needs the `brightway` extra, as in `pip install '.[brightway]'`.")
    if not (project.strip() and database.strip()):
        raise TradewindError("The project and the database each need a name.")
    with ExitStack() as stack:
        snapshot = stack.enter_context(open_snapshot(store))
        if scenario:
            snapshot = stack.enter_context(with_scenario(snapshot, scenario))
        extract = _extract(snapshot, [processes] if isinstance(processes, str) else processes, max_processes)
    if datapackages:
        from .arrays import write_folder

        write_folder(extract, Path(datapackages), replace=replace)
        where = f"to {datapackages}"
    else:
        from .into_project import write_project

        write_project(extract, project, database, replace=replace)
        where = f"as the database {database!r} of the project {project!r}"
    sizes = (f"{frame.height:,}" for frame in (extract.processes, extract.flows, extract.categories))
    logger.info("Wrote %s processes, %s flows and %s methods %s.", *sizes, where)


def _extract(snapshot: Snapshot, chosen: Sequence[str], most: int) -> Extract:
    processes = snapshot.read(PROCESSES)
    keys = Finder(processes).keys(chosen) if chosen else []
    whole = with_located_flows(
        processes,
        snapshot.read(TECHNOSPHERE, ["process_key", "supplier_key", "amount"]),
        snapshot.read(BIOSPHERE, ["process_key", "flow_id", "location", "amount"]),
        *map(snapshot.read, (FLOWS, CATEGORIES, FACTORS, LOCATED_FACTORS)),
    )
    if not keys:
        return whole
    scores = snapshot.read(SCORES, ["score"]).to_numpy().reshape(whole.categories.height, processes.height).T
    chains = supply_chains(whole, keys, scores, most)
    if chains.flows.height > whole.flows.height:
        logger.info(
            "The chains were cut at %s processes; flows named 'Rest of the supply chain' hold the rest.",
            f"{most:,}",
        )
    return chains
