"""Whatever ends a run, the last good results stay readable and the next run completes."""

import resource
import shutil
import signal
import subprocess
import sys

import pytest
from filelock import FileLock

from tests.support import COMMAND, assert_same_tables, tradewind_cli
from tradewind.assets.runtime.graph import all_stages
from tradewind.errors import TradewindError
from tradewind.resources.store import StoreWriter, open_snapshot
from tradewind.resources.store.manifest import Manifest, stored_version
from tradewind.tables.food import FOOD_ESTIMATES
from tradewind.tables.scenario import SCENARIO_SCORES

# The run kills itself, since on a busy machine it could end before a signal from outside arrives.
KILLED_AFTER_MARKETS = f"""
import logging, runpy, signal

class Killer(logging.Handler):
    def emit(self, record):
        if record.getMessage().startswith("markets") and not getattr(record, "under_way", False):
            signal.raise_signal(signal.SIGKILL)

logging.getLogger("tradewind").addHandler(Killer())
runpy.run_module({COMMAND[-1]!r}, run_name="__main__")
"""


def start(project, *arguments, program=COMMAND):
    command = [*program, "run", project.study, "--store", project.store, *arguments]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def test_a_killed_run_loses_nothing_and_two_runs_at_once_finish_it(project, example_store):
    killed = [sys.executable, "-c", KILLED_AFTER_MARKETS]
    with start(project, "--set", "regionalize.cutoff=0.8", program=killed) as run:
        said = run.communicate()[1]
    assert run.returncode == -signal.SIGKILL, said
    assert_same_tables(project.store, example_store)

    # Held until both wait for it, so that they overlap however late either starts.
    with FileLock(project.store / "run.lock") as lock, start(project) as first, start(project) as second:
        try:
            waited = [any("waiting for it to end" in line for line in run.stderr) for run in (first, second)]
        finally:
            lock.release()
        said = first.communicate()[1] + second.communicate()[1]
    assert (first.returncode, second.returncode) == (0, 0), said
    assert waited == [True, True]
    assert Manifest.read(project.store).behind() == []
    assert_same_tables(project.store, example_store)


def test_after_every_step_of_a_rebuild_readers_get_one_whole_build(project, example_store):
    """A kill leaves the manifest as the last step wrote it, so this covers a kill at any step."""
    manifest = Manifest.read(project.store)
    old, store = dict(manifest.published), StoreWriter(project.store)
    order = sorted(old.values(), key=lambda record: list(all_stages()).index(record.asset))
    for record in order:
        assert Manifest.read(project.store).published == old
        latest = Manifest.read(project.store).latest
        inputs = {key: stored_version(latest, key) for key in record.inputs}
        store.commit(record.asset, record.partition, {}, version=f"new {record.version}", inputs=inputs)
        store.tidy()
        assert all(
            (project.store / file).exists()
            for r in Manifest.read(project.store).published.values()
            for file in r.files.values()
        )
        if record is order[-1]:
            assert all(r.version.startswith("new") for r in Manifest.read(project.store).published.values())


def test_a_full_disk_is_one_message(project, example_store):
    def allow_only_small_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    arguments = ("run", project.study, "--store", project.store, "--select", "scores")
    assert (
        "Earlier results are unchanged"
        in tradewind_cli(*arguments, expect=2, preexec_fn=allow_only_small_files).stderr
    )
    assert_same_tables(project.store, example_store)
    assert project.run(select="scores") == ["scores"]


@pytest.fixture(scope="module")
def scheduler():
    pytest.importorskip("dagster_dask")
    from tradewind.pipelines.cluster import dask_scheduler

    with dask_scheduler(2) as address:
        yield f"operations.dask={address}"


def test_dask_gives_the_same_results_and_writes_nothing_after_a_failure(project, example_store, scheduler):
    split = ("food.shard_size=2", "lca.draws=251")
    project.run(*split)
    in_process = shutil.copytree(project.store, project.store.with_name("in-process"))
    with open_snapshot(in_process) as sharded, open_snapshot(example_store) as whole:
        assert len(sharded.files(FOOD_ESTIMATES)) == 2
        assert sharded.read(FOOD_ESTIMATES).equals(whole.read(FOOD_ESTIMATES))
    partitions = [record for record in Manifest.read(project.store).latest.values() if record.partition]
    for file in (file for record in partitions for file in record.files.values()):
        (project.store / file).unlink()
    assert set(project.run(scheduler, *split)) == {record.asset for record in partitions}
    assert_same_tables(project.store, in_process)

    before = Manifest.read(project.store).latest
    next(project.folder.glob("baci/*Y2022*")).write_bytes(b"not gzip")
    with pytest.raises(TradewindError, match=r"Y2022.*damaged"):
        project.run(scheduler, *split)
    assert Manifest.read(project.store).latest == before
    with open_snapshot(project.store) as snapshot:
        assert snapshot.read(SCENARIO_SCORES).height
