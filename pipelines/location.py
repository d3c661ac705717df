"""The code location that Dagster's servers load. The environment names the study and the store."""

import os
from pathlib import Path

from ..resources.study.workspace import Workspace
from .commands.options import DEFAULT_STORE, WORKSPACE_VARIABLE
from .definitions import build_definitions


def _workspace() -> Workspace:
    if handed_over := os.environ.get(WORKSPACE_VARIABLE):
        return Workspace.from_json(handed_over)
    study = os.environ.get("TRADEWIND_STUDY")
    return Workspace.resumed(
        Path(study) if study else None, Path(os.environ.get("TRADEWIND_STORE", DEFAULT_STORE))
    )


defs = build_definitions(_workspace())
