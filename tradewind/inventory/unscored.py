"""Setting aside bad data sets and all that depend on them, so that the rest of a database can be scored."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from tradewind.coverage import Coverage
from tradewind.errors import InputError, SolverError
from tradewind.inventory import Inventory
from tradewind.lca.solver import System, solve_scores
from tradewind.lca.solver.equations import CONDITION_LIMIT, Indices
from tradewind.tables.inventory import UNSCORED

_NO_OUTPUT = "Its net output is zero: it makes nothing, or takes all that it makes."
_LABEL = pl.format("{} [{}]", "name", "location")


def set_aside(inventory: Inventory, source: Path, coverage: Coverage) -> tuple[Inventory, pl.DataFrame]:
    """The inventory of the processes that can be scored, and the `unscored` table of the others."""
    processes = inventory.processes.with_row_index("key")
    system = _system(inventory)
    net = system.output - system.inputs.diagonal()
    empty = np.flatnonzero(np.abs(net) * CONDITION_LIMIT <= np.abs(system.output))
    faults = dict.fromkeys(empty.tolist(), _NO_OUTPUT)
    faults |= dict(inventory.faults.join(processes, on="process_id").select("key", "fault").rows())
    faults |= dict(_singular_loops(system, np.flatnonzero(_causes(system, faults) < 0)))
    if not faults:
        return inventory, UNSCORED.empty()

    bad = pl.DataFrame({"cause": list(faults), "fault": list(faults.values())})
    bad = bad.hstack(processes[bad["cause"]].select(cause_id="process_id", cause_label=_LABEL))
    is_bad = pl.col("cause_id") == pl.col("process_id")
    inherited = pl.format("It depends on {}, which has none. {}", "cause_label", "fault")
    unscored = (
        processes.with_columns(cause=pl.Series(_causes(system, faults), dtype=pl.Int64))
        .join(bad, on="cause", maintain_order="left")
        .with_columns(reason=pl.when(is_bad).then("fault").otherwise(inherited), subject=_LABEL)
    )
    if unscored.height == processes.height:
        label, fault = unscored.filter(is_bad).select("subject", "fault").row(0)
        raise InputError(source, f"no process can be scored, because of {label}. {fault}")
    where = "It has no score; the table `unscored` says why."
    coverage.add("bad data set", where, unscored.filter(is_bad).select("subject"))
    coverage.add("depends on a bad data set", where, unscored.filter(~is_bad).select("subject"))
    return _without(inventory, unscored["process_id"]), UNSCORED.arrange(unscored)


def _system(inventory: Inventory) -> System:
    ids = pl.Enum(inventory.processes["process_id"])
    links = inventory.inputs.filter(pl.col("amount") != 0).select(
        "amount",
        process_key=pl.col("process_id").cast(ids, strict=False).to_physical().cast(pl.Int32),
        supplier_key=pl.col("supplier_id").cast(ids, strict=False).to_physical().cast(pl.Int32),
    )
    return System.of(inventory.processes, links.drop_nulls())


def _causes(system: System, faults: dict[int, str]) -> Indices:
    """For each process, the nearest faulty one in its supply chain, or a negative number."""
    if not faults:
        return np.full(len(system.output), -1)
    customers = csr_array(abs(system.inputs).T)
    return dijkstra(
        customers, indices=sorted(faults), return_predecessors=True, unweighted=True, min_only=True
    )[2]  # pyright: ignore[reportGeneralTypeIssues]


def _singular_loops(system: System, among: Indices) -> Iterator[tuple[int, str]]:
    """Every member of a loop without a solution. Loops are tried one by one only if the whole fails."""
    if not among.size or not _failure(system, among):
        return
    _, block = connected_components(system.inputs[among][:, among], connection="strong")
    for loop in np.flatnonzero(np.bincount(block) > 1):
        members = among[block == loop]
        if failure := _failure(system, members):
            yield from ((key, failure) for key in members.tolist())


def _failure(system: System, keys: Indices) -> str | None:
    try:
        # Uneven direct scores, since even ones could cancel out within a singular loop.
        solve_scores(system.among(keys), 1 + np.random.default_rng(0).random(len(keys)))
    except SolverError as error:
        return str(error)
    return None


def _without(inventory: Inventory, ids: pl.Series) -> Inventory:
    is_kept = ~pl.col("process_id").is_in(ids.implode())
    return Inventory.of(
        inventory.processes.filter(is_kept),
        inventory.inputs.filter(is_kept, ~pl.col("supplier_id").is_in(ids.implode())),
        inventory.emissions.filter(is_kept),
        inventory.flows,
        inventory.unlinked.filter(is_kept),
    )
