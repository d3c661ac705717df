"""Exporting a whole store to Brightway.

python -m benchmarks.export STORE
"""

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks.measure import TRADEWIND, measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("store", type=Path)
    export = [*TRADEWIND, "export", "brightway", "--store", parser.parse_args().store]
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BRIGHTWAY2_DIR"] = folder
        print(f"Datapackages: {measure(*export, '--datapackages', Path(folder) / 'packages')}", flush=True)
        print(f"Into a project: {measure(*export, '--project', 'timed', '--database', 'timed')}")


if __name__ == "__main__":
    main()
