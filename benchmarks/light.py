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

INPUTS = 10


def time_foreground() -> None:
    import bw2calc
    import bw2data as bd

    bd.projects.set_current("timed")
    # The slowest case: each input comes from another of the largest databases.
    exported = sorted(set(bd.databases) - {"light biosphere"}, key=lambda name: -bd.databases[name]["number"])
    markets = [bd.Database(name).random() for name in islice(cycle(exported), INPUTS)]
    edges = [{"input": node.key, "amount": 2, "type": "technosphere"} for node in markets]
    bd.Database("mine").write({("mine", "it"): {"name": "it", "unit": "unit", "exchanges": edges}})
    method = min(bd.methods)
    start = time.perf_counter()
    demand, packages, _ = bd.prepare_lca_inputs({bd.get_node(code="it"): 1}, method, remapping=False)
    lca = bw2calc.LCA(demand, data_objs=packages)
    lca.load_lci_data()
    loaded = time.perf_counter()
    lca.lci()
    lca.lcia()
    print(f"Loading {loaded - start:.2f} s, solving and scoring {time.perf_counter() - loaded:.2f} s")
    print(
        f"{len(lca.dicts.activity):,} of {sum(bd.databases[name]['number'] for name in exported):,} processes"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("store", type=Path)
    arguments, selection = parser.parse_known_args()
    export = [*TRADEWIND, "export", "light", "--store", arguments.store, *selection]
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BRIGHTWAY2_DIR"] = folder
        print(f"Into a project: {measure(*export, '--project', 'timed', '--database', 'light')}", flush=True)
        time_foreground()


if __name__ == "__main__":
    main()
