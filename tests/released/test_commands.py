"""Every released command takes its released flags, and prints at least its released columns and keys."""

import csv
import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

from tests.released.contract import CONTRACT, STUDIES, lost, shape
from tests.support import tradewind_in_process

USES = CONTRACT["use"]


def words(line, **places):
    return [word.format(**places, studies=STUDIES) for word in shlex.split(line)]


def printed(line, text):
    if "--format json" in line:
        return shape(json.loads(text))
    return next(csv.reader(text.splitlines())) if "--format csv" in line else []


def written(file):
    if file.suffix == ".json":
        return shape(json.loads(file.read_bytes()))
    readers = {".csv": pd.read_csv, ".xlsx": pd.read_excel}
    return list(readers[file.suffix](file).columns) if file.suffix in readers else []


@pytest.mark.parametrize("use", USES, ids=[use["line"] for use in USES])
def test_a_command_gives_what_it_gave(use, example, example_store, request):
    line = use["line"]
    copy = request.getfixturevalue("copy") if "{copy}" in line else None
    for name in use.get("given", []):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(b"already there")
    if "--project" in line:
        bd = request.getfixturevalue("bd")
    arguments = words(line, example=example, store=example_store, copy=copy)
    done = tradewind_in_process(*arguments, expect=2 if "refuses" in use else 0)

    if "refuses" in use:
        # A flag that is unknown ends with the same status, but with the usage.
        assert use["refuses"] in done.stderr
        assert "Usage:" not in done.stderr
    elif use["prints"]:
        assert done.stdout.strip()
        assert not lost(use.get("gives", []), printed(line, done.stdout))
    for name, columns in use.get("writes", {}).items():
        assert Path(name).stat().st_size
        assert not lost(columns, written(Path(name)))
    if "--project" in line:
        bd.projects.set_current(arguments[arguments.index("--project") + 1])
        assert arguments[arguments.index("--database") + 1] in bd.databases


@pytest.mark.parametrize("command", CONTRACT["flags"])
def test_every_flag_is_used_above_and_the_command_has_help(command):
    flags = CONTRACT["flags"][command]
    lines = [use["line"] for use in USES if use["line"].startswith(f"{command} ")]
    assert lines
    assert not lost(flags, [word for line in lines for word in shlex.split(line)])
    assert "Usage:" in tradewind_in_process(*command.split(), "--help").stdout


def test_the_store_is_found_by_default_and_through_the_environment(copy, monkeypatch):
    assert "window-DE" in tradewind_in_process("search", "window").stdout
    monkeypatch.setenv("TRADEWIND_STORE", str(copy.rename(copy.with_name("elsewhere"))))
    assert "window-DE" in tradewind_in_process("search", "window").stdout
