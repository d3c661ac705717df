"""What tests of several subjects share."""

import json
import subprocess
import sys
from pathlib import Path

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


def tradewind_json(*arguments):
    return json.loads(tradewind_cli(*arguments, "--format", "json").stdout)


def assert_same_tables(store, other):
    with open_snapshot(store) as one, open_snapshot(other) as two:
        for table in all_tables().values():
            assert one.has(table) == two.has(table), table.name
            if one.has(table):
                assert_frame_equal(one.read(table), two.read(table), check_exact=True)
