"""Applying a file of edits to a store, outside any study."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import CheckError, TradewindError
from tradewind.scenario.checks import shares_sum_to_one
from tradewind.tables.impact import SCORES
from tradewind.tables.provenance import COVERAGE, PROVENANCE
from tradewind.tables.scenario import SCENARIO_MIXES

from ...store import StoreWriter, open_snapshot
from ...store.checksums import Checksums
from ...store.manifest import digest, stored_version
from ...store.overlay import ASSET
from .compute import compute_scenario
from .of_study import is_kept_by_study


def apply_scenario(store: Path | str, edits: Path | str, name: str | None = None) -> str:
    """Compute a file of production-volume edits, store the result beside the baseline, and return its name.

    The name is by default the file's, and must not be that of another file in the study's `scenarios` folder.
    Read the result with `open_store(store, scenario=name)`, or from the tables `scenario_edits`,
    `scenario_mixes` and `scenario_scores`.
    """
    file = Path(edits)
    name = file.stem if name is None else name
    if not name.strip() or not name.isprintable():
        raise TradewindError(f"{name!r} cannot name a scenario; choose some printable text.")
    writer, coverage = StoreWriter(store), Coverage(ASSET)
    with open_snapshot(store) as snapshot:
        snapshot.files(SCORES)
        checksum = Checksums(writer.root).of(file)
        if is_kept_by_study(snapshot, name, file, checksum):
            return name
        frames = {
            table: table.arrange(frame)
            for table, frame in compute_scenario(snapshot, file, name, coverage).items()
        }
        inputs = {"scores": stored_version(snapshot.records, "scores")}
    problems = [problem for table, frame in frames.items() for problem in table.problems(frame)]
    if not (verdict := shares_sum_to_one(frames[SCENARIO_MIXES])).passed:
        problems.append(verdict.detail)
    if problems:
        raise CheckError(f"The scenario failed a check and was not stored. {'; '.join(problems)}")
    source = pl.DataFrame([(ASSET, name, "source", file.name, checksum)], PROVENANCE.schema, orient="row")
    frames |= {COVERAGE: coverage.frame(), PROVENANCE: source}
    writer.commit(ASSET, name, frames, version=digest([checksum, inputs]), inputs=inputs, detached=True)
    writer.tidy()
    return name
