"""A path is a path: never a pattern, a URL, or a name that only some systems allow."""

import os
import re
import shutil

import pytest

from tests.odd_names import odd_names
from tests.support import tradewind_in_process
from tradewind import export_brightway
from tradewind.errors import InputError
from tradewind.pipelines import runner
from tradewind.resources.files import paths
from tradewind.resources.files.targets import write_text
from tradewind.resources.store import StoreWriter, history, open_snapshot
from tradewind.resources.study import EXAMPLE_STUDY
from tradewind.tables.impact import SCORES
from tradewind.tables.scenario import SCENARIO_EDITS


def test_a_study_builds_once_and_exports_whatever_its_folders_and_files_are_called(
    tmp_path, tmp_path_factory, example_store, monkeypatch
):
    cache = tmp_path_factory.mktemp("cache")
    monkeypatch.setattr(history, "user_cache_path", lambda _: cache)
    monkeypatch.chdir(tmp_path)
    [name] = odd_names(1)
    study, store = shutil.copytree(EXAMPLE_STUDY.parent, tmp_path / name), f"~{name}"
    (study / "factors.csv").rename(study / f"~{name}.csv")
    (study / "scenarios" / "china-80.csv").rename(study / "scenarios" / f"{name}.csv")
    (study / "food" / "products" / "shelf.jsonl").rename(study / "food" / "products" / f"{name}.jsonl")
    overrides = [f"impact.methods=['''~{name}.csv''']", "trade.baci=baci"]
    runner.run(study, store, overrides=overrides)
    assert runner.run(study, store, overrides=overrides) == []
    with open_snapshot(tmp_path / store) as odd, open_snapshot(example_store) as plain:
        assert odd.read(SCORES)["score"].equals(plain.read(SCORES)["score"])
        assert set(odd.read(SCENARIO_EDITS)["scenario"]) == {name}
    assert {entry.name for entry in tmp_path.iterdir()} == {name, store}

    pytest.importorskip("bw_processing")
    export_brightway(tmp_path / store, datapackages=(out := study / name))
    assert (out / "inventory.zip").stat().st_size > 1000
    (out / "method-notes.txt").write_text("the user's")
    with pytest.raises(InputError, match="other files"):
        export_brightway(tmp_path / store, datapackages=out, replace=True)


def test_a_name_that_is_not_unicode_gets_one_message(project, tmp_path):
    name = os.fsdecode(b"sc\xe9nario")
    with pytest.raises(InputError, match="not UTF-8"):
        StoreWriter(tmp_path / name)
    (project.folder / "scenarios" / "china-80.csv").rename(project.folder / "scenarios" / f"{name}.csv")
    said = tradewind_in_process("run", project.study, "--store", project.store, expect=2).stderr
    assert "nario.csv: has a name that is not UTF-8" in said


def test_the_longest_name_can_be_written(tmp_path):
    write_text(file := tmp_path / ("é" * 125 + ".html"), "page")
    assert list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize("name", ["a:b.html", "what?.html", "NUL.csv", "com1", "page."])
def test_on_windows_a_forbidden_name_is_refused_before_anything_is_written(tmp_path, monkeypatch, name):
    monkeypatch.setattr(paths, "_WINDOWS", True)
    with pytest.raises(InputError, match="no name that Windows allows"):
        write_text(tmp_path / name, "page")
    write_text(allowed := tmp_path / "console.html", "page")
    assert list(tmp_path.iterdir()) == [allowed]


def test_a_store_can_be_copied_to_windows(example_store):
    """Which ignores letter case, and by default ends a path at 260 characters."""
    names = [file.relative_to(example_store).as_posix() for file in example_store.rglob("*")]
    assert len({name.casefold() for name in names}) == len(names)
    assert [name for name in names if not re.fullmatch(r"[\w./-]{1,120}", name, re.ASCII)] == []
