"""Runs that died are ended, a damaged history stops nothing, and runs look as Dagster's users expect."""

import signal
import sqlite3
import subprocess
from contextlib import closing
from unittest.mock import Mock

import dagster as dg
import pytest
from filelock import FileLock

from tests.support import tradewind_in_process
from tradewind.assets.runtime.execution import Execution
from tradewind.pipelines import dead_runs, server
from tradewind.pipelines.automation import refresh_job
from tradewind.pipelines.dead_runs import RUNNER_TAGS, end_dead_runs
from tradewind.pipelines.definitions import build_definitions
from tradewind.pipelines.jobs import LOCATION
from tradewind.resources.store import liveness
from tradewind.resources.store.history import open_instance
from tradewind.resources.study.workspace import Workspace

Status = dg.DagsterRunStatus


@pytest.fixture
def held(monkeypatch):
    """Clearing it is what the end of the processes does."""
    monkeypatch.setattr(liveness, "_held_until_exit", held := [])
    return held


def add_run(instance, status, tags=None):
    return instance.add_run(dg.DagsterRun(refresh_job.name, status=status, tags=tags)).run_id


def test_a_run_with_nothing_to_build_still_ends_the_runs_of_a_stopped_ui(project):
    with open_instance(project.store) as instance:
        left = [add_run(instance, status) for status in (Status.STARTING, Status.STARTED, Status.CANCELING)]
        assert project.run() == []
        assert [instance.get_run_by_id(run).status for run in left] == [Status.FAILURE] * 3
    assert not liveness.may_have_open_runs(project.store)


def test_under_a_live_server_only_runs_without_a_process_are_ended(project, held, monkeypatch):
    root = project.store
    with open_instance(root) as instance:
        runs = {name: add_run(instance, Status.STARTED) for name in ("working", "killed", "starting")}
        runs["command"] = add_run(instance, Status.STARTED, RUNNER_TAGS)

        def still_open():
            end_dead_runs(instance, root)
            return [name for name, run in runs.items() if not instance.get_run_by_id(run).is_finished]

        liveness.announce_server(root)
        liveness.announce_worker(root, runs["working"])
        (root / "dagster" / "workers" / f"{runs['killed']}.lock").touch()
        with FileLock(root / liveness.RUN_LOCK):
            assert still_open() == ["working", "starting", "command"]
        monkeypatch.setattr(dead_runs, "_SECONDS_TO_START", 0)
        assert still_open() == ["working"]
        held.clear()
        assert still_open() == []


def test_damage_that_shows_only_during_a_run_does_not_stop_it(project):
    with closing(sqlite3.connect(project.store / "dagster" / "events" / "event_log.db")) as events:
        events.execute("DROP TABLE event_logs")
    assert project.run(select="selection") == ["selection"]
    assert len(list(project.store.glob("dagster-damaged-*"))) == 1


def test_ctrl_c_ends_a_run_without_a_traceback(project, monkeypatch):
    monkeypatch.setattr(Execution, "run", lambda _: signal.raise_signal(signal.SIGINT))
    arguments = ("run", project.study, "--store", project.store, "--select", "selection")
    assert "The next run goes on" in tradewind_in_process(*arguments, expect=130).stderr
    assert not liveness.may_have_open_runs(project.store)


def test_runs_belong_to_the_jobs_and_the_location_that_the_ui_shows(project):
    jobs = {job.name for job in build_definitions(Workspace.of(project.study, project.store)).jobs}
    with open_instance(project.store) as instance:
        runs = instance.get_runs()
    assert {"whole_assets", "trade_flows_partitions"} <= {run.job_name for run in runs} <= jobs
    assert {run.remote_job_origin.location_name for run in runs} == {LOCATION}


def test_on_windows_a_server_that_does_not_stop_is_ended_with_its_children(monkeypatch):
    stuck = Mock(pid=1234, **{"wait.side_effect": [subprocess.TimeoutExpired("dagster", 15), 1]})
    stuck.poll.return_value = None
    monkeypatch.setattr(server, "_WINDOWS", True)
    monkeypatch.setattr(server.os, "killpg", Mock(side_effect=AttributeError))
    monkeypatch.setattr(server.subprocess, "run", run := Mock())
    server._stop(stuck)
    stuck.send_signal.assert_not_called()
    assert run.call_args.args == (["taskkill", "/T", "/F", "/PID", "1234"],)
