"""What the machine takes to read a twin once in plain Python. Times divided by this compare across machines.

python -m benchmarks.yardstick TWIN
"""

import argparse
import pickle
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

from benchmarks.measure import measure

TRADE_TABLES = ("Import data", "Export data", "Domestic production data")


def yardstick(twin: Path) -> float:
    """The fastest of three, since a slow one would flatter every ratio."""
    seconds = min(measure(sys.executable, "-m", "benchmarks.yardstick", twin).seconds for _ in range(3))
    print(f"Yardstick: {seconds:.1f} s", flush=True)
    return seconds


def read_plainly(twin: Path) -> None:
    with closing(sqlite3.connect(twin / "trade_data.db")) as trade:
        for table in TRADE_TABLES:
            trade.execute(f'SELECT * FROM "{table}"').fetchall()
    [file] = twin.glob("brightway/twin.*/lci/databases.db")
    with closing(sqlite3.connect(file)) as project:
        for (data,) in project.execute("SELECT data FROM exchangedataset"):
            pickle.loads(data)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("twin", type=Path)
    read_plainly(parser.parse_args().twin)
