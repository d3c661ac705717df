"""Computing a scenario on a stored build, for the asset and the command alike."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.national.adjustments import count_unadjusted
from tradewind.scenario.baseline import Baseline
from tradewind.scenario.edits import Faults
from tradewind.scenario.unedited import count_unedited
from tradewind.tables import Table
from tradewind.tables.national import ADJUSTMENTS
from tradewind.threads import together

from ...sources.edits import read_edits
from ...store import Snapshot
from ...study.profile import stored_geography, stored_originals


def compute_scenario(
    snapshot: Snapshot, file: Path, name: str, coverage: Coverage
) -> dict[Table, pl.DataFrame]:
    from tradewind.scenario.changes import changes_of
    from tradewind.scenario.rescore import Solved, scenario_tables

    faults = Faults(str(file))
    read = read_edits(file, faults, coverage)
    baseline, geography = (
        Baseline(snapshot.scan, lambda: stored_originals(snapshot)),
        stored_geography(snapshot),
    )
    count_unedited(read.unedited, len(read.edits), baseline.processes, coverage)
    changes, solved = together(
        lambda: changes_of(read.edits, faults, baseline, geography, coverage), lambda: Solved.of(baseline)
    )
    if changes.added.height and snapshot.has(ADJUSTMENTS):
        count_unadjusted(changes.added, snapshot.read(ADJUSTMENTS, ["product"]), coverage)
    return scenario_tables(name, changes, baseline, solved, geography)
