"""Every score of every category, against bw2calc's JacobiGMRESLCA on one demand.

python -m benchmarks.solver STORE
"""

import argparse
import time
import warnings
from collections.abc import Callable
from statistics import median
from typing import TypeVar

import bw2calc
import bw_processing as bwp
import numpy as np
import polars as pl

from tradewind.lca.solver import System, solve_scores, solve_supply
from tradewind.resources.store import open_snapshot
from tradewind.tables.impact import SCORES
from tradewind.tables.system import PROCESSES, TECHNOSPHERE

T = TypeVar("T")
REPEATS = 3


def timed(label: str, work: Callable[[], T]) -> tuple[T, float]:
    """The result, and the median time."""
    runs = []
    for _ in range(REPEATS):
        wall, cpu = time.perf_counter(), time.process_time()
        result = work()
        runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    wall, cpu = map(median, zip(*runs, strict=True))
    print(f"{label:<64}{wall:7.2f} s{cpu:7.2f} s of CPU")
    return result, wall


def typical_demand(processes: pl.DataFrame) -> int:
    """The middle consumption market. Like most processes, it draws on the largest loop."""
    markets = processes.filter(kind="consumption_market")["process_key"]
    return markets[len(markets) // 2]


def indices(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    pairs = np.empty(len(rows), bwp.INDICES_DTYPE)
    pairs["row"], pairs["col"] = rows, columns
    return pairs


def technosphere_package(
    processes: pl.DataFrame, inputs: pl.DataFrame, **arrays: np.ndarray
) -> bwp.Datapackage:
    keys = processes["process_key"].to_numpy()
    package = bwp.create_datapackage(sum_inter_duplicates=True)
    package.add_persistent_vector(
        matrix="technosphere_matrix",
        indices_array=indices(keys, keys),
        data_array=processes["output_amount"].to_numpy(writable=True),
    )
    package.add_persistent_vector(
        matrix="technosphere_matrix",
        indices_array=indices(inputs["supplier_key"].to_numpy(), inputs["process_key"].to_numpy()),
        data_array=inputs["amount"].to_numpy(writable=True),
        flip_array=np.ones(inputs.height, bool),
        **arrays,
    )
    return package


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store")
    with open_snapshot(parser.parse_args().store) as store:
        processes = store.read(PROCESSES)
        inputs = store.read(TECHNOSPHERE, ["process_key", "supplier_key", "amount"])
        direct = store.read(SCORES, ["direct"])["direct"].to_numpy().reshape(-1, processes.height).T.copy()
    print(f"{processes.height:,} processes, {inputs.height:,} inputs, {direct.shape[1]} categories")
    key = typical_demand(processes)
    demand = (np.arange(processes.height) == key).astype(float)

    scores, ours = timed(
        "Tradewind: all scores, setup included", lambda: solve_scores(System.of(processes, inputs), direct)
    )
    print(f"  residual {scores.residual:.1e}; processes by method: {scores.methods}")
    timed("Tradewind: one supply, setup included", lambda: solve_supply(System.of(processes, inputs), demand))
    system = System.of(processes, inputs)
    solve_scores(system, direct[:, :0])
    _, prepared = timed("Tradewind: all scores, after setup", lambda: solve_scores(system, direct))
    solve_supply(system, demand)
    timed("Tradewind: one supply, after setup", lambda: solve_supply(system, demand))

    warnings.simplefilter("ignore")
    package = technosphere_package(processes, inputs)

    def loaded() -> bw2calc.JacobiGMRESLCA:
        lca = bw2calc.JacobiGMRESLCA({key: 1}, data_objs=[package], use_guess=False)
        lca.load_lci_data()
        lca.build_demand_array()
        return lca

    lca, setup = timed("bw2calc JacobiGMRESLCA: its setup", loaded)
    supply, solving = timed("bw2calc JacobiGMRESLCA: one demand, after setup", lca.solve_linear_system)
    gap = np.abs((supply * system.output) @ direct / scores.values[key] - 1).max()
    print(f"The scores of that demand agree to {gap:.0e}.")
    print(f"bw2calc's one demand over all our scores, both with setup: {(setup + solving) / ours:.1f} times")
    print(f"The same, both without setup: {solving / prepared:.1f} times")


if __name__ == "__main__":
    main()
