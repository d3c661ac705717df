"""A stage as a Dagster asset, with its blocking checks, row counts and preview."""

import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import dagster as dg
import polars as pl

from tradewind.coverage import counts_by_topic
from tradewind.errors import TradewindError
from tradewind.tables import Table

from ...resources.study.workspace import Workspace
from ..framework import Stage
from .ahead import run_or_collect
from .code import code_version
from .execution import SCHEMA_CHECK, Execution, open_execution
from .graph import all_stages

logger = logging.getLogger("tradewind")
_PREVIEW_ROWS = 8


@cache
def all_assets() -> list[dg.AssetsDefinition]:
    return [_asset_of(stage) for stage in all_stages().values()]


def _asset_of(stage: Stage) -> dg.AssetsDefinition:
    checks = {
        SCHEMA_CHECK: "Columns, types and keys are as declared; every number is finite.",
        **stage.checks,
    }

    @dg.asset(
        name=stage.key,
        description=stage.description,
        group_name=stage.group,
        deps=list(stage.after),
        kinds={"polars", "parquet"},
        code_version=code_version(stage),
        op_tags={"dagster/priority": "-1"} if stage.reads_ahead else None,
        partitions_def=dg.DynamicPartitionsDefinition(name=stage.key) if stage.partitions else None,
        metadata={"dagster/column_schema": _column_schema(stage.writes[0])},
        check_specs=[
            dg.AssetCheckSpec(name, asset=stage.key, description=meaning, blocking=True)
            for name, meaning in checks.items()
        ],
    )
    def materialize(context: dg.AssetExecutionContext, workspace: dg.ResourceParam[Workspace]) -> Iterator:
        partition = context.partition_key if stage.partitions else None
        with _executed(stage, partition, workspace) as execution:
            results = [
                dg.AssetCheckResult(check_name=name, passed=verdict.passed, description=verdict.detail)
                for name, verdict in execution.step.verdicts.items()
            ]
            # A failure is shown before the step is refused; passes wait, to be tied to the materialization.
            yield from (result for result in results if not result.passed)
        version = dg.DataVersion(execution.recipe.version)
        yield dg.MaterializeResult(metadata=_metadata(execution), data_version=version, check_results=results)

    return materialize


def op_of(stage: Stage, partition: str | None, name: str) -> dg.OpDefinition:
    """One partition as an op, because a run of assets has a single partition and a cluster wants many."""

    @dg.op(name=name, description=f"{stage.key} {partition}")
    def materialize(context: dg.OpExecutionContext, workspace: dg.ResourceParam[Workspace]) -> None:
        with _executed(stage, partition, workspace) as execution:
            checks = {f"check {name}": verdict.detail for name, verdict in execution.step.verdicts.items()}
        context.log_event(
            dg.AssetMaterialization(
                stage.key,
                partition=partition,
                metadata=_metadata(execution) | checks,
                tags={"dagster/data_version": execution.recipe.version},
            )
        )

    return materialize


@contextmanager
def _executed(stage: Stage, partition: str | None, workspace: Workspace) -> Iterator[Execution]:
    """Run the stage, and store its output on leaving the block, unless a check failed."""
    label = f"{stage.key} {partition or ''}".strip()
    logger.info("%s", label, extra={"under_way": True})
    start, study, store = time.perf_counter(), workspace.study(), workspace.store()
    if partition not in stage.partitions_of(study):
        raise TradewindError(f"{study.file} no longer asks for {label}.")
    with open_execution(stage, partition, study, store) as execution:
        run_or_collect(execution)
        yield execution
        record = execution.commit(store)
    if workspace.tidy_each_step:
        store.tidy()
    rows = record.rows[stage.writes[0].name]
    logger.info("%-32s %12s rows %6.1f s", label, f"{rows:,}", time.perf_counter() - start)


def _column_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema([dg.TableColumn(c.name, str(c.dtype), c.description) for c in table.columns])


def _metadata(execution: Execution) -> dict[str, int | dg.MetadataValue]:
    stage, step = execution.recipe.stage, execution.step
    main = step.frames[stage.writes[0]]
    metadata: dict[str, int | dg.MetadataValue] = {
        "dagster/partition_row_count" if stage.partitions else "dagster/row_count": main.height,
        "preview": _markdown(main.head(_PREVIEW_ROWS)),
    }
    metadata |= {f"rows in {table.name}": frame.height for table, frame in step.frames.items()}
    cases = counts_by_topic(step.coverage.frame())
    if cases.height:
        metadata["coverage"] = _markdown(cases)
    return metadata


def _markdown(frame: pl.DataFrame) -> dg.MetadataValue:
    def cell(value: object) -> str:
        text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
        return re.sub(r"([\\`*_\[\]<>|&!~#])", r"\\\1", " ".join(text.split()))

    rows = [map(cell, frame.columns), ["---"] * frame.width, *(map(cell, row) for row in frame.iter_rows())]
    return dg.MetadataValue.md("\n".join(f"| {' | '.join(row)} |" for row in rows))
