"""Every backend and node type: against bw2calc on random projects, and what Brightway itself cannot score."""

import json
import os
import pickle
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from tradewind.errors import InputError
from tradewind.lca.montecarlo.distributions import Distributions
from tradewind.resources.sources.inventory import inventory_files
from tradewind.resources.study.keys.inventory import InventorySettings

from .support import read

SEEDS = 4
FACTORS = {"air co2": 1, "air ch4": 30, "newer air co2": 2}


@pytest.fixture(scope="module")
def random_project(tmp_path_factory):
    if not all(map(find_spec, ("bw2calc", "multifunctional", "bw_functional"))):
        pytest.skip("needs bw2calc, multifunctional and bw_functional")
    folder = tmp_path_factory.mktemp("random")
    command = [sys.executable, Path(__file__).with_name("random_projects.py"), str(SEEDS)]
    printed = subprocess.check_output(command, env=os.environ | {"BRIGHTWAY2_DIR": str(folder)})
    return next(folder.glob("random.*")), json.loads(printed.splitlines()[-1])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_projects_score_as_in_bw2calc(random_project, seed):
    folder, expected = random_project
    found = read(folder, database=f"top {seed}")
    assert found.scores(FACTORS, by="product") == pytest.approx(expected[seed], rel=1e-5, abs=1e-5)
    assert not found.unscored
    assert found.inventory.unlinked.is_empty()


def test_an_iotable_is_stale_with_its_arrays_and_refused_without_them(random_project, tmp_path):
    folder = shutil.copytree(random_project[0], tmp_path / "copy")
    arrays = next(folder.glob("processed/io-0.*"))
    assert arrays in inventory_files(InventorySettings(path=folder, database="top 0"))
    arrays.unlink()
    with pytest.raises(InputError, match="IOTable 'io 0'"):
        read(folder, database="top 0")


def write_project(folder, types, edges, **databases):
    """`types` are by `database/code`, and an edge is its output, input, type and record."""
    (folder / "lci").mkdir()
    (folder / "databases.json").write_text(json.dumps(databases))
    with closing(sqlite3.connect(folder / "lci" / "databases.db")) as database, database:
        database.execute(
            "CREATE TABLE activitydataset (id INTEGER PRIMARY KEY, database, code, name, type, data)"
        )
        database.execute(
            "CREATE TABLE exchangedataset "
            "(id INTEGER PRIMARY KEY, output_database, output_code, input_database, input_code, type, data)"
        )
        for key, kind in ({"air/co2": "emission", "fg/lime": "process"} | types).items():
            name, code = key.split("/")
            database.execute(
                "INSERT INTO activitydataset VALUES (NULL, ?, ?, ?, ?, ?)",
                (name, code, code, kind, pickle.dumps({"name": code})),
            )
        for output, supplier, kind, record in [("fg/lime", "air/co2", "biosphere", {"amount": 0.8}), *edges]:
            content = record if isinstance(record, bytes) else pickle.dumps(record)
            ends = (*output.split("/"), *supplier.split("/"))
            database.execute(
                "INSERT INTO exchangedataset VALUES (NULL, ?, ?, ?, ?, ?, ?)", (*ends, kind, content)
            )
    return folder


ONE = {"amount": 1}
EMITS = ("fg/odd", "air/co2", "biosphere", ONE)
TWO_PRODUCTS = [("fg/odd", "fg/a", "production", ONE), ("fg/odd", "fg/b", "production", ONE)]


@pytest.mark.parametrize(
    ("kind", "edges", "bought", "reason"),
    [
        ("activity", [EMITS], "odd", "no node of the type 'activity'"),
        ("multifunctional", [EMITS, *TWO_PRODUCTS], "b", "is multifunctional"),
        ("process", TWO_PRODUCTS, "b", "several products"),
        ("process", [(*EMITS[:3], {"amount": float("nan")})], "odd", "air/co2 is malformed.*nan"),
        ("process", [(*EMITS[:3], {"formula": "2 * x"})], "odd", "amount"),
        ("process", [(*EMITS[:3], pickle.dumps(ONE)[:-4])], "odd", "cannot be loaded"),
        ("process", [("fg/odd", "fg/odd", "production", {"amount": 0})], "odd", "net output is zero"),
    ],
)
def test_what_brightway_cannot_score_is_named_with_its_customers(tmp_path, kind, edges, bought, reason):
    types = {"fg/odd": kind, "fg/user": "process", "fg/a": "product", "fg/b": "product"}
    found = read(write_project(tmp_path, types, [*edges, ("fg/user", f"fg/{bought}", "technosphere", ONE)]))
    assert found.scores() == {"lime": 0.8}
    assert set(found.unscored) == {"odd", "user"}
    assert re.search(rf"depends on odd \[GLO\].*{reason}", found.unscored["user"])


def test_another_backend_is_refused_by_name(tmp_path):
    edges = [("fg/lime", "old/coal", "technosphere", ONE)]
    with pytest.raises(InputError, match="'old' has the backend 'singlefile'"):
        read(write_project(tmp_path, {}, edges, old={"backend": "singlefile"}))


def test_an_edit_since_the_last_allocation_is_told(tmp_path):
    found = read(write_project(tmp_path, {}, [], fg={"backend": "multifunctional", "dirty": True}))
    assert found.subjects("allocation outdated") == ["fg"]


def test_an_input_without_a_maker_is_recorded_with_its_process(tmp_path):
    edges = [("fg/lime", "fg/rock", "technosphere", {"amount": 2})]
    unlinked = read(write_project(tmp_path, {"fg/rock": "product"}, edges)).inventory.unlinked
    assert unlinked.select("process_id", "name", "amount").rows() == [("lime", "rock", 2)]


@pytest.mark.parametrize(
    ("kind", "spread", "low", "high"),
    [
        ("technosphere", {"uncertainty type": 3, "loc": 1, "scale": 2, "minimum": 0}, 0, np.inf),
        ("technosphere", {"uncertainty type": 2, "loc": 0, "scale": 1, "maximum": 2}, 0, 2),
        ("substitution", {"uncertainty type": 3, "loc": 1, "scale": 2, "minimum": 0}, -np.inf, 0),
        ("substitution", {"uncertainty type": 2, "loc": 0, "scale": 1, "maximum": 2}, -2, 0),
    ],
)
def test_draws_keep_within_bounds(tmp_path, kind, spread, low, high):
    edges = [("fg/user", "fg/lime", kind, ONE | spread)] * 300
    inputs = read(write_project(tmp_path, {"fg/user": "process"}, edges)).inventory.inputs
    draws = Distributions(inputs).draw(np.random.default_rng(0))
    assert low <= draws.min() < draws.max() - 1 <= high - 1
