"""The light export of a store, and how long bw2calc takes for a foreground on it.

python -m benchmarks.light STORE [--location DE]...
"""

import argparse
import os
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

from benchmarks.measure import TRADEWIND, measure

INPUTS, PLACES = 20, (1, 3, 5, 10, 20)


def time_foregrounds() -> None:
    """The slowest case for each number of places: the inputs come from the largest databases."""
    import bw2calc
    import bw2data as bd

    bd.projects.set_current("timed")
    exported = sorted(set(bd.databases) - {"light biosphere"}, key=lambda name: -bd.databases[name]["number"])
    for places in (count for count in PLACES if count <= len(exported)):
        bought = [bd.Database(name).random() for name in islice(cycle(exported[:places]), INPUTS)]
        edges = [{"input": node.key, "amount": 2, "type": "technosphere"} for node in bought]
        key = (f"mine {places}", "it")
        bd.Database(key[0]).write({key: {"name": "it", "unit": "unit", "exchanges": edges}})
        demand = {bd.get_node(key=key): 1}
        start = time.perf_counter()
        lca = bw2calc.LCA(demand, min(bd.methods))
        lca.lci()
        lca.lcia()
        seconds = time.perf_counter() - start
        print(
            f"Inputs from {places} databases: {seconds:.2f} s, {len(lca.dicts.activity):,} processes loaded"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("store", type=Path)
    arguments, selection = parser.parse_known_args()
    export = [*TRADEWIND, "export", "light", "--store", arguments.store, *selection]
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BRIGHTWAY2_DIR"] = folder
        print(f"Into a project: {measure(*export, '--project', 'timed', '--database', 'light')}", flush=True)
        time_foregrounds()


if __name__ == "__main__":
    main()
