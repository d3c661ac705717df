"""The Dagster resource that tells every asset which study to build, and into which store."""

from pathlib import Path

import dagster as dg

from .store import StoreWriter
from .study import Study, load_study


class Workspace(dg.ConfigurableResource):
    study_file: str
    store_directory: str
    overrides: list[str] = []  # noqa: RUF012 (pydantic copies defaults)
    tidy_each_step: bool = True
    """Off where the caller tidies once, after the last step."""

    def study(self) -> Study:
        """Read anew at each call, so that a long-lived UI follows edits of the file."""
        return load_study(Path(self.study_file), self.overrides)

    def store(self) -> StoreWriter:
        return StoreWriter(self.store_directory)
