"""What tests of several subjects share."""

import json
import subprocess
import sys
from pathlib import Path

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
