"""Monte Carlo draws per second, against bw2calc's iterative solvers on the same system.

python -m benchmarks.montecarlo STORE

The twin has no uncertainty, so every exchange of its source database gets an invented lognormal.
bw2calc's direct solvers are left out: one factorization of the full twin does not end in minutes.
"""

import argparse
import time
import warnings
from dataclasses import replace

import bw2calc
import bw_processing as bwp
import numpy as np
import polars as pl

from benchmarks.solver import indices, technosphere_package, typical_demand
from tradewind.inventory import Inventory
from tradewind.lca.characterize import emission_factors
from tradewind.lca.solver import System, solve_supply
from tradewind.resources.analysis.montecarlo import simulate
from tradewind.resources.store import Snapshot, open_snapshot
from tradewind.tables.impact import FACTORS, LOCATED_FACTORS
from tradewind.tables.system import BIOSPHERE, LINKS, PROCESSES

SIGMA, CATEGORY = 0.1, 0


class Uncertain:
    """A store whose exchanges are all lognormal."""

    def __init__(self, store: Snapshot) -> None:
        self._store = store

    def __getattr__(self, name: str) -> object:
        return getattr(self._store, name)

    def inventory(self) -> Inventory:
        source = self._store.inventory()
        spread = {"uncertainty_type": 2, "loc": pl.col("amount").abs().log(), "scale": SIGMA}
        return replace(
            source,
            inputs=source.inputs.with_columns(**spread),
            emissions=source.emissions.with_columns(**spread),
        )


def lognormals(amounts: np.ndarray, uncertain: np.ndarray) -> np.ndarray:
    rows = np.zeros(len(amounts), bwp.UNCERTAINTY_DTYPE)
    rows["shape"] = rows["minimum"] = rows["maximum"] = np.nan
    rows["uncertainty_type"] = np.where(uncertain, 2, 0)
    rows["loc"] = np.where(uncertain, np.log(np.abs(amounts)), amounts)
    rows["scale"], rows["negative"] = SIGMA, amounts < 0
    return rows


def peer_package(store: Snapshot, processes: pl.DataFrame, links: pl.DataFrame) -> bwp.Datapackage:
    """Only the category's own flows, which spares bw2calc the rest of the biosphere."""
    drawn = lognormals(links["amount"].to_numpy(), links["exchange_key"].is_not_null().to_numpy())
    package = technosphere_package(processes, links, distributions_array=drawn)
    emitted = emission_factors(
        store.read(BIOSPHERE), store.read(FACTORS), store.read(LOCATED_FACTORS), CATEGORY
    )
    emitted = emitted.filter(pl.col("factor") != 0, pl.col("amount") != 0)
    emitted = emitted.with_columns(row=pl.struct("flow_key", "factor").rank("dense"))
    amounts, flows = emitted["amount"].to_numpy(writable=True), emitted.unique("row")
    package.add_persistent_vector(
        matrix="biosphere_matrix",
        indices_array=indices(emitted["row"].to_numpy(), emitted["process_key"].to_numpy()),
        data_array=amounts,
        distributions_array=lognormals(amounts, np.ones(len(amounts), bool)),
    )
    package.add_persistent_vector(
        matrix="characterization_matrix",
        indices_array=indices(flows["row"].to_numpy(), np.zeros(flows.height)),
        data_array=flows["factor"].to_numpy(writable=True),
        global_index=0,
    )
    return package


def ours(store: Snapshot, key: int, draws: int, *, trade: bool) -> float:
    ends, start = [], time.perf_counter()
    drawn = simulate(
        Uncertain(store),
        {"a": {key: 1.0}},
        [CATEGORY],
        draws=draws,
        seed=0,
        trade=trade,
        progress=lambda _: ends.append(time.perf_counter()),
    )
    # Draws run side by side, so the count starts once the first few are out.
    rate = (draws - 4) / (ends[-1] - ends[3])
    label = "Tradewind, trade years too" if trade else "Tradewind"
    report(label, rate, ends[-1] - start - draws / rate, drawn["score"].to_numpy())
    return rate


def theirs(solver: type, package: bwp.Datapackage, key: int, baseline: np.ndarray, draws: int) -> float:
    start = time.perf_counter()
    lca = solver(
        {key: 1}, data_objs=[package], use_distributions=True, seed_override=1, direct_first_solve=False
    )
    lca.load_lci_data()
    lca.guess = baseline  # from a cold start, BiCGSTAB can break down and fall back to a factorization
    lca.lci()
    lca.lcia()
    ready, scores = time.perf_counter(), []
    for _ in range(draws):
        next(lca)
        scores.append(lca.score)
    rate = draws / (time.perf_counter() - ready)
    report(f"bw2calc {solver.__name__}", rate, ready - start, np.array(scores))
    return rate


def report(label: str, rate: float, setup: float, scores: np.ndarray) -> None:
    print(f"{label:<28}{rate:6.2f} draws/s; setup {setup:4.1f} s; mean {scores.mean():.4g} of {len(scores)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store")
    parser.add_argument("--draws", type=int, default=44)
    parser.add_argument("--peer-draws", type=int, default=4)
    asked = parser.parse_args()
    warnings.simplefilter("ignore")
    with open_snapshot(asked.store) as store:
        processes = store.read(PROCESSES)
        key = typical_demand(processes)
        rate = ours(store, key, asked.draws, trade=False)
        ours(store, key, asked.draws, trade=True)
        links = store.read(LINKS).filter(pl.col("amount") != 0)
        package = peer_package(store, processes, links)
    baseline = solve_supply(System.of(processes, links), np.arange(processes.height) == key).values
    solvers = bw2calc.IterativeLCA, bw2calc.JacobiGMRESLCA
    fastest = max(theirs(solver, package, key, baseline, asked.peer_draws) for solver in solvers)
    print(f"{rate / fastest:.1f} times the draws per second of bw2calc's fastest")


if __name__ == "__main__":
    main()
