"""Dagster's definitions for one study and store."""

import dagster as dg

from ..assets.runtime.definition import all_assets
from ..resources.store.liveness import announce_worker
from ..resources.study.workspace import Workspace
from .automation import partition_sensor, refresh_job, refresh_schedule, source_sensors
from .jobs import asset_jobs


def build_definitions(workspace: Workspace) -> dg.Definitions:
    operations = workspace.study().operations

    @dg.resource(description="The study, and the store that it is built into.")
    def announced(context: dg.InitResourceContext) -> Workspace:
        if context.run:
            announce_worker(workspace.store().root, context.run.run_id)
        return workspace

    return dg.Definitions(
        assets=all_assets(),
        jobs=[refresh_job, *asset_jobs()],
        schedules=[refresh_schedule(operations.schedule)],
        sensors=[partition_sensor, *source_sensors(operations.watch)],
        resources={"workspace": announced},
        # A step costs 0.4 s in process, and 3 to 7 s in a process of its own.
        executor=dg.in_process_executor,
    )
