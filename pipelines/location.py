"""The code location that Dagster's servers load. The environment names the study and the store."""

import os
from pathlib import Path

from ..resources.store.liveness import announce_server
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


workspace = _workspace()
announce_server(workspace.store().root)
defs = build_definitions(workspace)
