"""Calling a function in fresh interpreters, side by side.

`multiprocessing` would either fork, which is unsafe once polars has started its threads, or import the
caller's script again, which needs a `__main__` guard there. Only our own processes write the pickles.
"""

import os
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from subprocess import PIPE, Popen
from typing import TypeVar

from tradewind.errors import TradewindError

Job = TypeVar("Job")
Result = TypeVar("Result")

_MAX_WORKERS = 8  # each holds its own copy of polars
_IS_WORKER = "TRADEWIND_IS_WORKER"


def worker_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_WORKERS)


def idle_cores() -> int:
    """Those that a short job can count on: a worker leaves one to the process that started it."""
    return max(worker_count() - (_IS_WORKER in os.environ), 1)


def map_in_workers(function: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
    """The results in the order of the jobs. After a failure, no further job starts."""

    def call(job: Job) -> Result:
        with in_worker(function, job) as result:
            return result()

    with ThreadPoolExecutor(worker_count()) as pool:
        yield from pool.map(call, jobs)


@contextmanager
def in_worker(function: Callable[[Job], Result], job: Job) -> Iterator[Callable[[], Result]]:
    """Starts the call, and gives a function that waits for its result. Leaving the block ends the worker."""

    def result() -> Result:
        answer, said = exchange.result()
        if process.returncode:
            said = said.decode(errors="replace")
            raise RuntimeError(f"A reading process ended with status {process.returncode}.\n{said}")
        if isinstance(returned := pickle.loads(answer), TradewindError):
            raise returned
        return returned

    command = [sys.executable, "-P", "-m", __name__]  # -P: the user's own `polars.py` is not ours
    one_thread = os.environ | {"POLARS_MAX_THREADS": "1", _IS_WORKER: "1"}
    with (
        Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE, env=one_thread) as process,
        ThreadPoolExecutor(1) as pipes,
    ):
        try:
            exchange = pipes.submit(process.communicate, pickle.dumps((function, job)))
            yield result
        finally:
            process.kill()


def _serve() -> None:
    function, job = pickle.load(sys.stdin.buffer)
    try:
        result = function(job)
    except TradewindError as error:
        result = error
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
