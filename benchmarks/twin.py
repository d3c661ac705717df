"""Build an ecoinvent-sized twin, beside Regioinvent 1.4.1 in the same run.

    python -m benchmarks.twin TWIN                                      # Tradewind alone
    python -m benchmarks.twin TWIN --peer run_regioinvent.py [--write]  # and the peer, on a copy
    python -m benchmarks.twin TWIN --cutoffs 0.75 0.9 0.99 1            # cost against output

The twin, made by make_twin.py, has ecoinvent's size and conventions, and invented amounts.
"""

import argparse
import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import TRADEWIND, Cost, as_flags, measure
from tradewind.coverage import Coverage
from tradewind.resources.sources.factors.published import read_published
from tradewind.resources.store.manifest import Manifest
from tradewind.resources.study import Study
from tradewind.resources.study.keys.impact import Method

STUDY = Path(__file__).parents[1] / "examples" / "regioinvent" / "study.toml"
HEADLINE_CATEGORIES = [
    "acidification",
    "climate change",
    "ecotoxicity, freshwater",
    "energy resources, non-renewable",
    "eutrophication, freshwater",
    "eutrophication, marine",
    "eutrophication, terrestrial",
    "human toxicity, carcinogenic",
    "human toxicity, non-carcinogenic",
    "ionising radiation, human health",
    "land use",
    "material resources, metals/minerals",
    "ozone depletion",
    "particulate matter formation",
    "photochemical oxidant formation, human health",
    "water use",
]


def twin_settings(twin: Path) -> list[str]:
    return [
        f"inventory.path={twin.resolve() / 'brightway'}",
        "inventory.project=twin",
        "inventory.database=twin",
        f"trade.regioinvent_db={twin.resolve() / 'trade_data.db'}",
        f"regionalize.commodities={twin.resolve() / 'products.json'}",
    ]


def write_factors(file: Path) -> Path:
    """EF 3.1's 16 categories, with an invented factor added for each of the twin's invented substances.

    Without those, most categories would match no flow of the twin, and cost the solver nothing.
    """
    study = Study.model_validate({"inventory": {"path": file.parent, "profile": "ecoinvent-3.10"}})
    real = read_published(Method(name="EF 3.1", categories=tuple(HEADLINE_CATEGORIES)), study, Coverage())
    substances = pl.DataFrame(
        {"flow": [f"Substance {number}" for number in range(2000)], "compartment": "air"}
    )
    invented = (
        real.select("category", "unit")
        .unique()
        .sort("category")
        .join(substances, how="cross", maintain_order="left_right")
    )
    invented = invented.with_columns(factor=np.random.default_rng(0).lognormal(0, 2, invented.height))
    pl.concat([real.drop("method", "name"), invented], how="diagonal").write_parquet(file)
    return file


def build(twin: Path, store: Path, factors: Path, cutoff: float) -> Cost:
    settings = [*twin_settings(twin), f"regionalize.cutoff={cutoff}", f"impact.methods={factors}"]
    cost = measure(*TRADEWIND, "run", STUDY, "--store", store, *as_flags(settings))
    rows = {
        table: count
        for record in Manifest.read(store).published.values()
        for table, count in record.rows.items()
    }
    size = (
        f"{rows['processes']:,} processes, {rows['technosphere']:,} inputs, {rows['categories']} categories"
    )
    print(f"Tradewind, cutoff {cutoff}: {cost} ({size})", flush=True)
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("twin", type=Path)
    parser.add_argument("--cutoffs", type=float, nargs="+", default=[0.99])
    parser.add_argument("--peer", type=Path, help="run_regioinvent.py")
    parser.add_argument("--write", action="store_true", help="time the peer's write to Brightway too")
    parser.add_argument("--keep", type=Path, help="move the last store here, for the other benchmarks")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        factors = write_factors(scratch / "twin.parquet")
        for cutoff in arguments.cutoffs:
            shutil.rmtree(scratch / "store", ignore_errors=True)
            ours = build(arguments.twin, scratch / "store", factors, cutoff)
        if arguments.keep:
            shutil.move(scratch / "store", arguments.keep)
        if arguments.peer:
            copy = shutil.copytree(arguments.twin, scratch / "twin")
            flags = ["--cutoff", arguments.cutoffs[-1], *["--write"] * arguments.write]
            peer = measure(sys.executable, arguments.peer, copy, *flags)
            stages = json.loads([line for line in peer.printed.splitlines() if line.startswith("{")][-1])
            in_memory = sum(
                time for name, time in stages.items() if name.endswith("_s") and "write" not in name
            )
            print(f"Regioinvent: {peer}; {stages}")
            print(
                f"Its stages in memory: {in_memory:.0f} s, {in_memory / ours.seconds:.1f} times Tradewind's"
            )
            if arguments.write:
                whole = in_memory + stages["write_database_s"]
                print(f"Its whole build: {whole:.0f} s, {whole / ours.seconds:.1f} times Tradewind's")


if __name__ == "__main__":
    main()
