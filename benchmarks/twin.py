"""Build an ecoinvent-sized twin, beside Regioinvent 1.4.1 in the same run.

    python -m benchmarks.twin TWIN                                      # to scores
    python -m benchmarks.twin TWIN --export                             # and on into a Brightway project
    python -m benchmarks.twin TWIN --baci SCRATCH                       # from invented BACI of real size
    python -m benchmarks.twin TWIN --export --peer run_regioinvent.py   # and the peer, on a copy
    python -m benchmarks.twin TWIN --cutoffs 0.75 0.9 0.99 1            # cost against output

The twin, made by make_twin.py, has ecoinvent's size and conventions, and invented amounts.
"""

import argparse
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import TRADEWIND, Cost, as_flags, measure
from benchmarks.yardstick import yardstick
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


def baci_study(twin: Path, scratch: Path) -> Path:
    """Tradewind's defaults in place of the peer's rules, so quantities are screened and origins traced."""
    if not (scratch / "BACI.zip").exists():
        measure(sys.executable, "-m", "benchmarks.trade", scratch, "--twin", twin)
    study = scratch / "study.toml"
    study.write_text('[inventory]\nprofile = "ecoinvent-3.10"\n[trade]\nbaci = "BACI.zip"\n', "utf-8")
    return study


def build(study: Path, twin: Path, store: Path, factors: Path, cutoff: float) -> Cost:
    settings = [line for line in twin_settings(twin) if study == STUDY or not line.startswith("trade.")]
    settings += [f"regionalize.cutoff={cutoff}", f"impact.methods={factors}"]
    return measure(*TRADEWIND, "run", study, "--store", store, *as_flags(settings))


def size_of(store: Path) -> str:
    records = Manifest.read(store).published.values()
    rows = {table: count for record in records for table, count in record.rows.items()}
    return (
        f"{rows['processes']:,} processes, {rows['technosphere']:,} inputs, {rows['categories']} categories"
    )


def export(store: Path, projects: Path) -> Cost:
    os.environ["BRIGHTWAY2_DIR"] = str(projects)
    projects.mkdir()
    return measure(*TRADEWIND, "export", "brightway", "--store", store)


def beside_peer(script: Path, twin: Path, cutoff: float, to_scores: float, exporting: float | None) -> None:
    peer = measure(sys.executable, script, twin, "--cutoff", cutoff, *["--write"] * bool(exporting))
    stages = json.loads([line for line in peer.printed.splitlines() if line.startswith("{")][-1])
    in_memory = sum(time for name, time in stages.items() if name.endswith("_s") and "write" not in name)
    print(f"Regioinvent: {peer}; {stages}")
    print(f"Its stages in memory: {in_memory:.0f} s, {in_memory / to_scores:.1f} times Tradewind's to scores")
    if exporting:
        whole, ours = in_memory + stages["write_database_s"], to_scores + exporting
        print(f"To a Brightway database: {whole:.0f} s, {whole / ours:.1f} times Tradewind's {ours:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("twin", type=Path)
    parser.add_argument("--cutoffs", type=float, nargs="+", default=[0.99])
    parser.add_argument("--baci", type=Path, help="a folder for 0.7 GB of invented BACI, which is reused")
    parser.add_argument("--export", action="store_true", help="go on to a Brightway project")
    parser.add_argument("--peer", type=Path, help="run_regioinvent.py")
    parser.add_argument("--keep", type=Path, help="move the last store here, for the other benchmarks")
    arguments = parser.parse_args()
    twin = arguments.twin
    study = baci_study(twin, arguments.baci.resolve()) if arguments.baci else STUDY
    unit = yardstick(twin)
    with tempfile.TemporaryDirectory() as folder:
        scratch, exported = Path(folder), None
        store, factors = scratch / "store", write_factors(scratch / "twin.parquet")
        for cutoff in arguments.cutoffs:
            shutil.rmtree(store, ignore_errors=True)
            built = build(study, twin, store, factors, cutoff)
            print(f"To scores, cutoff {cutoff}: {built.against(unit)} ({size_of(store)})", flush=True)
        if arguments.export:
            exported = export(store, scratch / "projects")
            print(f"Into a Brightway project: {exported.against(unit)}", flush=True)
        if arguments.keep:
            shutil.move(store, arguments.keep)
        if arguments.peer:
            copy = shutil.copytree(twin, scratch / "twin")
            beside_peer(arguments.peer, copy, cutoff, built.seconds, exported and exported.seconds)


if __name__ == "__main__":
    main()
