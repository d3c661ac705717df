"""The job that brings a store up to date, and the schedule and sensors that launch it."""

import os

import dagster as dg

from tradewind.errors import TradewindError

from ..assets.runtime.graph import all_stages, ancestors
from ..assets.runtime.versions import Standing, survey, unwanted
from ..resources.store.liveness import HISTORY, is_running
from ..resources.store.manifest import digest
from ..resources.study.workspace import Workspace
from .dagster_runs import sync_partitions
from .dead_runs import end_dead_runs
from .runner import refresh

SERVER_VARIABLE = "TRADEWIND_SERVER"
"""Differs at each start of the UI, so that a sensor tries again what the last stop cut short."""
_NIGHTLY = "0 3 * * *"
_INTERVAL_SECONDS = 30


@dg.op
def materialize_stale(context: dg.OpExecutionContext, workspace: dg.ResourceParam[Workspace]) -> None:
    """Starts runs of its own, since years, whole assets and scenarios cannot share one."""
    context.log.info(f"Materialized: {', '.join(refresh(workspace)) or 'nothing; all was fresh'}")


@dg.job(name="refresh")
def refresh_job() -> None:
    """Materialize whatever is missing or stale, as `tradewind run` does."""
    materialize_stale()


def refresh_schedule(cron: str | None) -> dg.ScheduleDefinition:
    return dg.ScheduleDefinition(
        name="scheduled_refresh",
        job=refresh_job,
        cron_schedule=cron or _NIGHTLY,
        execution_timezone="UTC",
        default_status=dg.DefaultScheduleStatus.RUNNING if cron else dg.DefaultScheduleStatus.STOPPED,
    )


@dg.sensor(
    name="partitions",
    default_status=dg.DefaultSensorStatus.RUNNING,
    minimum_interval_seconds=_INTERVAL_SECONDS,
)
def partition_sensor(
    context: dg.SensorEvaluationContext, workspace: dg.ResourceParam[Workspace]
) -> dg.SkipReason:
    """Keeps the partitions on offer equal to the study's, and ends runs whose process is gone."""
    root = workspace.store().root
    if (root / HISTORY).is_dir():
        end_dead_runs(context.instance, root)
    sync_partitions(context.instance, workspace.study())
    return dg.SkipReason("The partitions are those of the study.")


def source_sensors(started: bool) -> list[dg.SensorDefinition]:
    """One for each group of assets, so that each kind of input can be watched or not."""
    return [_group_sensor(group, started) for group in sorted({s.group for s in all_stages().values()})]


def _group_sensor(group: str, started: bool) -> dg.SensorDefinition:
    @dg.sensor(
        name=f"{group}_changed",
        description=f"Refreshes the store when a file or setting of the {group} assets is new or changed.",
        job=refresh_job,
        minimum_interval_seconds=_INTERVAL_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING if started else dg.DefaultSensorStatus.STOPPED,
    )
    def sensor(
        context: dg.SensorEvaluationContext, workspace: dg.ResourceParam[Workspace]
    ) -> dg.RunRequest | dg.SkipReason:
        store = workspace.store()
        store.create()
        if is_running(store.root):
            return dg.SkipReason("A run is under way.")
        try:
            changes = _changes(group, workspace)
        except TradewindError as error:  # often a file that is still being copied
            return dg.SkipReason(str(error))
        seen, now = context.cursor, digest([changes, os.environ.get(SERVER_VARIABLE)])
        context.update_cursor(now)
        if not changes:
            return dg.SkipReason("Nothing has changed.")
        if now == seen:
            return dg.SkipReason("A run was already launched for these inputs; if it failed, mend them.")
        return dg.RunRequest(tags={"tradewind/changed": group})

    return sensor


def _changes(group: str, workspace: Workspace) -> list[str]:
    """Versions of the group's outputs that are due of themselves, and ids of those no longer wanted."""
    study, store = workspace.study(), workspace.store()
    due: list[Standing] = [s for s in survey(study, store.root) if s.state != "fresh"]
    assets = {standing.asset for standing in due}
    recipes = (s.recipe for s in due if s.recipe.stage.group == group)
    changes = [recipe.version for recipe in recipes if not ancestors(recipe.stage) & assets]
    manifest = store.create()
    return changes + [
        id_ for s in all_stages().values() if s.group == group for id_ in unwanted(s, study, manifest)
    ]
