"""Dagster's run history, kept inside the store so that the command line and the UI share it."""

from pathlib import Path

import dagster as dg

from .files import replacing

QUIET_RUN = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_SETTINGS = """\
telemetry:
  enabled: false
# A backfill otherwise starts ten runs at once, each of which uses every core.
concurrency:
  runs:
    max_concurrent_runs: 2
# Capturing standard output starts helper processes for every run, and the assets print nothing.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
"""


def dagster_home(store_root: Path) -> Path:
    home = store_root / "dagster"
    if not (settings := home / "dagster.yaml").exists():
        home.mkdir(exist_ok=True)
        with replacing(settings) as draft:
            draft.write_text(_SETTINGS, encoding="utf-8")
    return home


def open_instance(store_root: Path) -> dg.DagsterInstance:
    return dg.DagsterInstance.from_config(str(dagster_home(store_root)))
