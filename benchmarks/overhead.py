"""What a build costs besides its stages: CPU seconds on the built-in example, the least of several builds.

python -m benchmarks.overhead [BUILDS]
"""

import json
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import Any

_spent: Counter[str] = Counter()
_under_way: list[str] = []


@contextmanager
def _counted(part: str) -> Iterator[None]:
    """Less the parts within it."""
    start = time.process_time()
    _under_way.append(part)
    try:
        yield
    finally:
        seconds = time.process_time() - start
        _spent[_under_way.pop()] += seconds
        for outer in _under_way[-1:]:
            _spent[outer] -= seconds


def _count(owner: Any, name: str, part: str) -> None:
    function: Callable = getattr(owner, name)
    setattr(owner, name, _counted(part)(function))


def _one_build() -> None:
    with _counted("importing Tradewind"):
        from tradewind.assets.runtime import code, execution, graph
        from tradewind.pipelines import runner

        stages = graph.all_stages().values()
    with _counted("code versions"):
        for stage in stages:
            code.code_version(stage)
    with _counted("importing Dagster"):
        import dagster as dg

        from tradewind.pipelines import dagster_runs  # noqa: F401
    _count(dg.DagsterInstance, "local_temp", "making the history")
    _count(dg.DagsterInstance, "handle_new_event", "Dagster's event log")
    _count(dg.JobDefinition, "execute_in_process", "Dagster's runs and steps")
    _count(execution.Execution, "run", "the stages")
    _count(execution.Execution, "commit", "storing their tables")
    with TemporaryDirectory() as store, _counted("definitions, staleness and SQL views"):
        runner.run(None, store)
    print(json.dumps(_spent))


def main(builds: int) -> None:
    command = [sys.executable, "-m", "benchmarks.overhead", "0"]
    measured = [json.loads(subprocess.check_output(command)) for _ in range(builds)]
    for part in measured[0]:
        print(f"{part:40} {min(build[part] for build in measured):5.2f} s")


if __name__ == "__main__":
    if builds := int(sys.argv[1]) if sys.argv[1:] else 3:
        main(builds)
    else:
        _one_build()
