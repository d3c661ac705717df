"""The named jobs in which assets run: one for the whole assets, and one for each partitioned asset."""

import json
from contextlib import suppress
from typing import Any

import dagster as dg

from ..assets.framework import Stage
from ..assets.runtime.graph import all_stages

LOCATION = "tradewind.pipelines.location"
_WHOLE = "whole_assets"


def job_name(stage: Stage) -> str:
    return f"{stage.key}_partitions" if stage.partitions else _WHOLE


def asset_jobs() -> list:
    stages = all_stages().values()
    whole = [stage.key for stage in stages if not stage.partitions]
    return [
        dg.define_asset_job(_WHOLE, whole, description="The assets without partitions, even if fresh."),
        *(
            dg.define_asset_job(job_name(stage), [stage.key], description=stage.description)
            for stage in stages
            if stage.partitions
        ),
    ]


def attribute_runs(instance: dg.DagsterInstance) -> None:
    """The UI's first page shows only runs that name a code location, and runs in process name none.

    Dagster has no argument for this. Should it come to create runs otherwise, they only miss that page.
    """
    with suppress(AttributeError):
        create = instance.create_run_for_job

        def create_with_origin(job_def: dg.JobDefinition, *arguments: Any, **options: Any) -> dg.DagsterRun:
            try:
                return create(job_def, *arguments, **options | {"remote_job_origin": _origin(job_def.name)})
            except TypeError:
                return create(job_def, *arguments, **options)

        instance.create_run_for_job = create_with_origin


def _origin(job: str) -> Any:
    """From the form in which Dagster stores an origin, and which it must therefore go on reading."""
    location = {"__class__": "RegisteredRepositoryLocationOrigin", "location_name": LOCATION}
    repository = {
        "__class__": "ExternalRepositoryOrigin",
        "repository_name": "__repository__",
        "repository_location_origin": location,
    }
    origin = {
        "__class__": "ExternalPipelineOrigin",
        "pipeline_name": job,
        "external_repository_origin": repository,
    }
    return dg.deserialize_value(json.dumps(origin))
