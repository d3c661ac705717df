"""How long an analyst waits for scores, contributions and the supply chain.

python -m benchmarks.lca STORE TWIN
"""

import argparse
import json
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import TRADEWIND, measure
from benchmarks.yardstick import yardstick
from tradewind import open_store

UNITS, PROCESSES_PER_UNIT = 10_000, 3
MARKETS = """SELECT name || ' [' || location || ']' AS label FROM processes
WHERE kind = 'consumption_market' ORDER BY process_id LIMIT 3"""


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def time_commands(directory: str, market: str) -> None:
    with TemporaryDirectory() as folder:
        commands = {
            "lca": ["lca", market],
            "search": ["search", market],
            "lca --by process": ["lca", market, "--by", "process"],
            "lca --show nodes": ["lca", market, "--show", "nodes"],
            "lca --report": ["lca", market, "--report", Path(folder) / "report.html"],
            "why": ["why", market],
        }
        for title, command in commands.items():
            print(f"tradewind {title}: {measure(*TRADEWIND, *command, '--store', directory)}")


def time_open_store(directory: str, markets: list[str], yardstick: float) -> None:
    market = markets[0]
    with open_store(directory) as store:
        ids = store.sql("SELECT process_id FROM processes ORDER BY 1")["process_id"].to_numpy()
        picks = np.random.default_rng(0).choice(ids, (UNITS, PROCESSES_PER_UNIT))
        units = [dict.fromkeys(row, 2.0) for row in picks]
        print(f"{len(ids):,} processes; {market}")
        print(f"first score of an open store: {seconds(lambda: store.score(market)):.2f} s")
        print(f"later scores, by name: {1000 * seconds(lambda: store.score(market), 50):.1f} ms")
        many = seconds(lambda: store.score_many(units), 3)
        print(f"{UNITS:,} units of {PROCESSES_PER_UNIT} processes: {many:.2f} s")
        for number, unit in enumerate(markets, 1):
            both = seconds(lambda unit=unit: (store.contributions(unit), store.traverse(unit)))
            print(f"contributions and traversal {number}: {both:.2f} s, {both / yardstick:.3f} yardsticks")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store")
    parser.add_argument("twin", type=Path)
    directory = parser.parse_args().store
    # A child starts with its parent's peak memory, so the commands come first, and this query is a child too.
    found = measure(*TRADEWIND, "sql", MARKETS, "--store", directory, "--format", "json")
    markets = [row["label"] for row in json.loads(found.printed)]
    time_commands(directory, markets[0])
    time_open_store(directory, markets, yardstick(parser.parse_args().twin))


if __name__ == "__main__":
    main()
