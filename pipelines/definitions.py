"""Dagster's definitions for one study and store."""

import dagster as dg

from ..assets.framework import all_stages
from ..assets.framework.definition import asset_of
from ..resources.workspace import Workspace


def build_definitions(workspace: Workspace) -> dg.Definitions:
    return dg.Definitions(
        assets=[asset_of(stage) for stage in all_stages().values()],
        resources={"workspace": workspace},
        # A step costs 0.4 s in process, and 3 to 7 s in a process of its own.
        executor=dg.in_process_executor,
    )
