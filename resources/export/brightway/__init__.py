"""Handing a build over to Brightway."""

import dataclasses
import logging
from collections.abc import Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

import polars as pl

from tradewind.errors import TradewindError
from tradewind.lca.extract import Extract, supply_chains, with_located_flows
from tradewind.lca.finder import Finder
from tradewind.regionalize.spatialization import place_emissions
from tradewind.tables.impact import CATEGORIES, FACTORS, LOCATED_FACTORS, SCORES
from tradewind.tables.inventory import FLOWS, INVENTORY_EMISSIONS, INVENTORY_INPUTS, UNSCORED
from tradewind.tables.national import ADJUSTMENTS
from tradewind.tables.system import BIOSPHERE, LINKS, MARKET_PARTS, PROCESSES, TECHNOSPHERE

from ...store import Snapshot, open_snapshot
from ...store.overlay import with_scenario
from ..missing import not_exported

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
    unscored = snapshot.read(UNSCORED)
    keys = Finder(processes, unscored).keys(chosen) if chosen else []
    if unscored.height and not keys:
        logger.warning("%s", not_exported(unscored))
    whole = _whole(snapshot, processes)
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


def _whole(snapshot: Snapshot, processes: pl.DataFrame) -> Extract:
    """Exchanges that meet in one supplier or flow are summed, unless they may have distributions."""
    inputs, emitted = (
        rows if rows["uncertainty_type"].count() else None
        for rows in map(snapshot.read, (INVENTORY_INPUTS, INVENTORY_EMISSIONS))
    )
    link, emission = (
        ["process_key", "supplier_key", "amount"],
        ["process_key", "flow_id", "location", "amount"],
    )
    extract = with_located_flows(
        processes,
        snapshot.read(TECHNOSPHERE, link)
        if inputs is None
        else snapshot.read(LINKS, [*link, "exchange_key"]),
        snapshot.read(BIOSPHERE, emission)
        if emitted is None
        else _unsummed_emissions(snapshot, processes).select(*emission, "exchange_key"),
        *map(snapshot.read, (FLOWS, CATEGORIES, FACTORS, LOCATED_FACTORS)),
    )
    return dataclasses.replace(extract, uncertain_inputs=inputs, uncertain_emissions=emitted)


def _unsummed_emissions(snapshot: Snapshot, processes: pl.DataFrame) -> pl.DataFrame:
    inventory = snapshot.inventory()
    adjustments = snapshot.read(ADJUSTMENTS) if snapshot.has(ADJUSTMENTS) else None
    placed = place_emissions(inventory, processes, snapshot.read(MARKET_PARTS), adjustments)
    return placed.with_columns(flow_id=inventory.flows["flow_id"].gather(placed["flow_key"]))
