"""What tests of several subjects share."""

import io
import json
import logging
import os
import runpy
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from polars.testing import assert_frame_equal

from tradewind.resources.store import open_snapshot
from tradewind.tables import all_tables

REPOSITORY = Path(__file__).parents[1]
SHARED_DATA = REPOSITORY.parent / "shared" / "data"
COMMAND = [sys.executable, "-m", "tradewind.pipelines"]


def tradewind_cli(*arguments, expect=0, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", check=False, **options
    )
    assert done.returncode == expect, done.stderr
    assert "Traceback" not in done.stderr
    return done


def tradewind_in_process(*arguments, expect=0):
    """Like `tradewind_cli`, without the cost of starting Python."""
    argv, status = ["tradewind", *map(str, arguments)], 0
    streams = [io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2)]
    logger = logging.getLogger("tradewind")
    level = logger.level
    with (
        patch.object(sys, "argv", argv),
        patch.dict(os.environ),
        redirect_stdout(streams[0]),
        redirect_stderr(streams[1]),
    ):
        try:
            runpy.run_module(COMMAND[-1], run_name="__main__")
        except SystemExit as stop:
            status = stop.code or 0
        finally:
            logger.setLevel(level)
    done = subprocess.CompletedProcess(argv, status, *(s.buffer.getvalue().decode() for s in streams))
    assert done.returncode == expect, done.stderr
    return done


def tradewind_json(*arguments):
    return json.loads(tradewind_in_process(*arguments, "--format", "json").stdout)


def assert_same_tables(store, other):
    with open_snapshot(store) as one, open_snapshot(other) as two:
        for table in all_tables().values():
            assert one.has(table) == two.has(table), table.name
            if one.has(table):
                assert_frame_equal(one.read(table), two.read(table), check_exact=True)
