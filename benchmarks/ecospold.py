"""Reading EcoSpold 2 at ecoinvent's size, beside bw2io: `python -m benchmarks.ecospold [--files 23000]`.

Tradewind's time includes linking. bw2io's is that of its parallel extraction alone, comments included.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.ecospold_release import write_release


def _tradewind(release: Path) -> tuple[float, int]:
    from tradewind.coverage import Coverage
    from tradewind.resources.sources.inventory import read_inventory
    from tradewind.resources.study.keys.inventory import InventorySettings

    start = time.perf_counter()
    read = read_inventory(InventorySettings(path=release), Coverage())
    return time.perf_counter() - start, read.processes.height + read.inputs.height + read.emissions.height


def _bw2io(release: Path) -> tuple[float, int]:
    from bw2io.extractors.ecospold2 import Ecospold2DataExtractor

    start = time.perf_counter()
    read = Ecospold2DataExtractor.extract(release / "datasets", "invented")
    return time.perf_counter() - start, sum(len(dataset["exchanges"]) for dataset in read)


_READERS = {"Tradewind": _tradewind, "bw2io": _bw2io}


def _in_child(reader: str, folder: Path) -> dict[str, float]:
    command = [sys.executable, "-m", "benchmarks.ecospold", "--child", reader, str(folder / "release")]
    environment = os.environ | {"BRIGHTWAY2_DIR": str(folder), "TQDM_DISABLE": "1"}
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def _compare(files: int) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_release(folder / "release", files)
        size = sum(file.stat().st_size for file in folder.rglob("*.spold"))
        print(f"{files:,} files, {size / 1e9:.2f} GB, {os.cpu_count()} cores")
        results = {reader: _in_child(reader, folder) for reader in _READERS}
    for reader, result in results.items():
        print(
            f"{reader:10} {result['seconds']:6.1f} s {result['gb']:5.2f} GB {result['exchanges']:,} exchanges"
        )
    ours, theirs = results.values()
    if ours["exchanges"] != theirs["exchanges"]:
        sys.exit("The readers disagree on the number of exchanges.")
    print(f"{theirs['seconds'] / ours['seconds']:.1f} times faster")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=23_000)
    parser.add_argument("--child", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        seconds, exchanges = _READERS[arguments.child[0]](Path(arguments.child[1]))
        gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print(json.dumps({"seconds": seconds, "exchanges": exchanges, "gb": gb}))
    else:
        _compare(arguments.files)


if __name__ == "__main__":
    main()
