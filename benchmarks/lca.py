"""How long an analyst waits for scores, contributions and the supply chain.

python -m benchmarks.lca STORE
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import TRADEWIND, measure
from tradewind.resources.results import open_store

UNITS, PROCESSES_PER_UNIT = 10_000, 3


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store")
    directory = parser.parse_args().store
    with open_store(directory) as store:
        processes = store.sql("SELECT process_id, name, location, kind FROM processes ORDER BY process_key")
        markets = processes[processes["kind"] == "consumption_market"]
        id_, name, location, _ = markets.iloc[len(markets) // 2]
        label = f"{name} [{location}]"
        picks = np.random.default_rng(0).choice(
            processes["process_id"].to_numpy(), (UNITS, PROCESSES_PER_UNIT)
        )
        units = [dict.fromkeys(row, 2.0) for row in picks]
        print(f"{len(processes):,} processes; {label}")
        print(f"first score of an open store: {seconds(lambda: store.score(label)):.2f} s")
        print(f"later scores, by name: {1000 * seconds(lambda: store.score(label), 50):.1f} ms")
        print(
            f"{UNITS:,} units of {PROCESSES_PER_UNIT} processes: {seconds(lambda: store.score_many(units), 3):.2f} s"
        )
        both = seconds(lambda: (store.contributions(id_), store.traverse(id_)))
        print(f"first contributions and traversal: {both:.2f} s")
        other = markets["process_id"].iloc[len(markets) // 3]
        both = seconds(lambda: (store.contributions(other), store.traverse(other)))
        print(f"those of another unit: {both:.2f} s")
    with TemporaryDirectory() as folder:
        commands = {
            "lca": ["lca", label],
            "search": ["search", name],
            "lca --by process": ["lca", label, "--by", "process"],
            "lca --show nodes": ["lca", label, "--show", "nodes"],
            "lca --report": ["lca", label, "--report", Path(folder) / "report.html"],
            "why": ["why", label],
        }
        for title, command in commands.items():
            print(f"tradewind {title}: {measure(*TRADEWIND, *command, '--store', directory)}")


if __name__ == "__main__":
    main()
