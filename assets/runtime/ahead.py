"""Computing a stage in another process, while the run does those that do not need it.

Dagster's executors either run one step at a time or pay some seconds for every step. So only the work
moves: the stage's own step comes as late as it can, takes the result, and checks and stores it as usual.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from logging.handlers import QueueHandler
from pathlib import Path
from queue import SimpleQueue
from typing import NamedTuple

import polars as pl

from tradewind.checks import Verdict
from tradewind.coverage import Coverage
from tradewind.errors import TradewindError
from tradewind.tables import Table

from ...resources.files.workers import in_worker, worker_count
from ...resources.study import Study
from ...resources.study.workspace import Workspace
from ..framework import Stage
from .execution import Execution, open_execution
from .graph import all_stages, ancestors
from .versions import Recipe

logger = logging.getLogger("tradewind")
_BYTES_WORTH_A_WORKER = 50_000_000


class _Outcome(NamedTuple):
    version: str
    frames: dict[Table, pl.DataFrame]
    verdicts: dict[str, Verdict]
    coverage: Coverage
    messages: list[logging.LogRecord]


_STARTED: dict[str, Callable[[], _Outcome]] = {}


@contextmanager
def reading_ahead(due: Sequence[Recipe], workspace: Workspace, study: Study) -> Iterator[None]:
    has_other_work = worker_count() > 1 and not all(waits_for_reading(recipe.stage) for recipe in due)
    with ExitStack() as stack:
        for recipe in due:
            if recipe.stage.reads_ahead and has_other_work and _is_large(recipe, study):
                job = (recipe.stage.key, workspace)
                _STARTED[recipe.version] = stack.enter_context(in_worker(_compute, job))
                stack.callback(_STARTED.pop, recipe.version, None)
        yield


def waits_for_reading(stage: Stage) -> bool:
    return any(all_stages()[key].reads_ahead for key in (stage.key, *ancestors(stage)))


def run_or_collect(execution: Execution) -> None:
    """If the worker failed, or a source has changed under it, the stage runs here as usual."""
    outcome, version, step = None, execution.recipe.version, execution.step
    if result := _STARTED.pop(version, None):
        with suppress(TradewindError, RuntimeError):
            outcome = result()
    if outcome is None or outcome.version != version:
        execution.run()
        return
    step.frames, step.verdicts, step.coverage = outcome.frames, outcome.verdicts, outcome.coverage
    for message in outcome.messages:
        logger.log(message.levelno, "%s", message.getMessage())


def _is_large(recipe: Recipe, study: Study) -> bool:
    sources = recipe.stage.sources(study, None) if recipe.stage.sources else ()
    return sum(file.stat().st_size for file in sources if isinstance(file, Path)) >= _BYTES_WORTH_A_WORKER


def _compute(job: tuple[str, Workspace]) -> _Outcome:
    key, workspace = job
    queue: SimpleQueue[logging.LogRecord] = SimpleQueue()
    logger.addHandler(QueueHandler(queue))
    logger.setLevel(logging.INFO)
    with open_execution(all_stages()[key], None, workspace.study(), workspace.store()) as execution:
        execution.run()
    step, messages = execution.step, [queue.get() for _ in range(queue.qsize())]
    said = [message for message in messages if not hasattr(message, "under_way")]
    return _Outcome(execution.recipe.version, step.frames, step.verdicts, step.coverage, said)
