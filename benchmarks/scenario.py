"""One scenario on a built twin: the largest producer of its most used product gets 80% of the world.

python -m benchmarks.scenario STORE TWIN
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

import tradewind
from benchmarks.measure import TRADEWIND, measure
from benchmarks.yardstick import yardstick
from tradewind.resources.store import open_snapshot

_EDIT = """
    WITH most_used AS (
        SELECT product FROM technosphere t JOIN processes p ON p.process_key = t.supplier_key
        WHERE kind = 'consumption_market' GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 1
    )
    SELECT product, country AS location, 0.8 AS share FROM most_used JOIN commodities USING (product)
    JOIN selection USING (hs) WHERE role = 'producer' ORDER BY tonnes DESC LIMIT 1
"""


def size_mb(store: Path) -> float:
    return sum(file.stat().st_size for file in store.glob("tables/*/*")) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("store", type=Path)
    parser.add_argument("twin", type=Path)
    unit = yardstick(parser.parse_args().twin)
    with tempfile.TemporaryDirectory() as folder:
        store, edits = (
            shutil.copytree(parser.parse_args().store, Path(folder) / "store"),
            Path(folder) / "edits.csv",
        )
        with open_snapshot(store) as snapshot:
            snapshot.sql(_EDIT).write_csv(edits)
        baseline = size_mb(store)
        print(f"The whole command: {measure(*TRADEWIND, 'scenario', edits, '--store', store).against(unit)}")
        print(f"It adds {size_mb(store) - baseline:.0f} MB to the store's {baseline:.0f} MB")
        apply = tradewind.apply_scenario
        start = time.perf_counter()
        apply(store, edits)
        seconds = time.perf_counter() - start
        print(f"From Python, computed and stored: {seconds:.1f} s, {seconds / unit:.2f} yardsticks")


if __name__ == "__main__":
    main()
