"""Running partitions on a Dask cluster. Workers reach the study and the store by the same paths."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any
from uuid import uuid4

import dagster as dg

from tradewind.errors import TradewindError

from ..assets.runtime.definition import op_of
from ..assets.runtime.graph import all_stages
from ..assets.runtime.versions import Standing
from ..resources.store.history import QUIET_RUN
from ..resources.study.workspace import Workspace

logger = logging.getLogger("tradewind")


@contextmanager
def dask_scheduler(setting: int | str) -> Iterator[str]:
    """The address of the user's scheduler, or of a local one with that many workers."""
    if not find_spec("dagster_dask"):
        raise TradewindError("operations.dask needs the `dask` extra, as in `pip install '.[dask]'`.")
    from distributed import Client, LocalCluster

    if isinstance(setting, str):
        try:
            Client(setting, timeout="10s").close()
        except (OSError, ValueError) as error:
            raise TradewindError(f"operations.dask: no Dask scheduler answers at {setting}.") from error
        yield setting
        return
    # One thread each, since Dagster is not thread-safe; polars uses the cores within a step.
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None, "memory_limit": 0}
    cluster = LocalCluster(n_workers=setting, silence_logs=logging.CRITICAL, **options)
    with cluster:
        yield cluster.scheduler_address


def partitions_job(name: str, workspace: str, work: Sequence[Sequence[str]]) -> dg.JobDefinition:
    """Rebuilt by each worker from these arguments."""
    from dagster_dask import dask_executor

    resources = {"workspace": Workspace.from_json(workspace)}

    @dg.job(name=name, resource_defs=resources, executor_def=dask_executor)
    def job() -> None:
        for number, (asset, partition) in enumerate(work):
            op_of(all_stages()[asset], partition, f"{asset}_{number}")()

    return job


def materialize_on_dask(
    wave: Sequence[Standing],
    workspace: Workspace,
    instance: dg.DagsterInstance,
    scheduler: str,
    tags: Mapping[str, str],
) -> None:
    """The Dask executor runs a step even if its upstream failed, so a wave holds only independent steps."""
    work = tuple((standing.asset, standing.partition) for standing in wave)
    assets = ", ".join(dict.fromkeys(standing.asset for standing in wave))
    logger.info("%s: %d partitions on Dask", assets, len(wave))
    # Dask takes tasks of one name for one task, and names them after the job.
    arguments: Any = (f"partitions_{uuid4().hex[:8]}", workspace.to_json(), work)
    job = dg.build_reconstructable_job(__name__, partitions_job.__name__, arguments)
    config = {**QUIET_RUN, "execution": {"config": {"cluster": {"existing": {"address": scheduler}}}}}
    with dg.execute_job(job, instance, run_config=config, tags=tags) as result:
        if not result.success:
            failures = (event.step_failure_data.error for event in result.get_step_failure_events())
            causes = [
                (error.cause or error).message.partition(": ")[2].strip() for error in failures if error
            ]
            raise TradewindError(
                causes[0] if causes else f"The Dask run of {assets} failed; see `tradewind ui`."
            )
