"""A project written by bw2data, read by Tradewind, and scored by both."""

import json
import os
import pickle
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.util import find_spec

import pytest

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.lca.scoring import score_unregionalized
from tradewind.resources.sources.factors import read_factors
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.study import Study
from tradewind.resources.study.geography import load_geography

# Brightway takes its folder from the environment on import, so it gets a process of its own.
WRITE = """
import json, bw2calc, bw2data as bd, numpy as np
bd.projects.set_current("Türkiye 2030")
def edge(database, code, kind, amount, **more):
    return {"input": (database, code), "type": kind, "amount": amount, **more}
def node(name, kind, *edges, **more):
    return dict(name=name, type=kind, unit="kilogram", location="NA", exchanges=list(edges), **more)
chimaera = "processwithreferenceproduct"
bd.Database("air").write({("air", "co2"): node("CO2", "emission", categories=("air", "urban"))})
bd.Database("back").write({
    ("back", "a"): node("power", chimaera, edge("air", "co2", "biosphere", np.float64(2))),
    ("back", "dump"): node("dump", chimaera, edge("back", "dump", "production", -1),
        edge("air", "co2", "biosphere", 3)),
})
spread = {"uncertainty type": 5, "loc": 0.5, "minimum": 0.25, "maximum": 1}
about = {"production volume": 70, "properties": {"wet mass": {"amount": 1.5}}}
bd.Database("front").write({
    ("front", "steel"): node("steel", "product"),
    ("front", "mill"): node("mill", "process", edge("front", "steel", "production", 2, **about),
        edge("back", "a", "technosphere", 4),
        edge("back", "a", "substitution", 0.5, **spread),
        edge("back", "dump", "technosphere", -1)),
    ("front", "a"): node("car", chimaera, edge("front", "a", "production", 1),
        edge("front", "steel", "technosphere", 3), edge("front", "a", "technosphere", 0.25)),
})
method = ("mine", "climate", "GWP")
bd.Method(method).register(unit="kg")
bd.Method(method).write([(("air", "co2"), {"amount": 10})])
scores = {}
for name, key in {"mill": ("front", "steel"), "car": ("front", "a"), "dump": ("back", "dump")}.items():
    lca = bw2calc.LCA({bd.get_node(key=key): 1}, method)
    lca.lci(), lca.lcia()
    scores[name] = lca.score
print(json.dumps(scores))
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    if not find_spec("bw2calc"):
        pytest.skip("needs bw2data and bw2calc")
    folder = tmp_path_factory.mktemp("brightway")
    printed = subprocess.check_output(
        [sys.executable, "-c", WRITE], env=os.environ | {"BRIGHTWAY2_DIR": str(folder)}
    )
    return folder, json.loads(printed.splitlines()[-1])


def study_of(folder, **settings):
    return Study(inventory={"path": folder, **settings}, impact={"methods": "mine"})


def test_scores_equal_bw2calcs_and_the_project_is_untouched(project):
    folder, expected = project
    before = {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}
    study, coverage = study_of(folder, database="front"), Coverage()
    inventory = read_inventory(study.inventory, coverage)
    categories, factors = read_factors(study, inventory.flows, coverage)
    scores = score_unregionalized(inventory, factors, 1, load_geography())[:, 0]
    ours = dict(zip(inventory.processes["name"], scores, strict=True))
    assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=1e-6)
    assert expected["mill"] == pytest.approx((3.5 * 20 + 30) / 2)
    assert categories.select("method", "category", "unit").rows() == [("mine", "climate: GWP", "kg")]
    assert set(coverage.frame()["topic"]) == {"pickle read"}
    assert {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()} == before

    mill = inventory.processes.filter(name="mill").select(
        "product", "location", "production_volume", "mass_kg"
    )
    assert mill.rows() == [("steel", "NA", 70, 1.5)]
    credit = inventory.inputs.drop_nulls("uncertainty_type").select(
        "supplier_id", "loc", "minimum", "maximum"
    )
    assert credit.rows() == [("back/a", -0.5, -1, -0.25)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "needs inventory.database. It has: back, front"),
        ({"project": "Turkiye 2030"}, "Did you mean 'Türkiye 2030'"),
    ],
)
def test_a_doubtful_choice_lists_the_options(project, settings, message):
    with pytest.raises(InputError, match=message):
        read_inventory(study_of(project[0], **settings).inventory, Coverage())


def test_workers_read_the_same(project, monkeypatch):
    settings = study_of(project[0], database="back").inventory
    alone = read_inventory(settings, Coverage())
    monkeypatch.setattr("tradewind.resources.sources.inventory.brightway._FEWEST_FOR_WORKERS", 1)
    assert read_inventory(settings, Coverage()).emissions.equals(alone.emissions)


def altered(project, tmp_path, statement, *parameters):
    folder = shutil.copytree(project[0], tmp_path / "copy")
    with closing(sqlite3.connect(next(folder.glob("T*/lci/databases.db")))) as database, database:
        database.execute(statement, parameters)
    return study_of(folder, database="back").inventory


def test_brightway_2_types_every_activity_as_a_process(project, tmp_path):
    settings = altered(
        project, tmp_path, "UPDATE activitydataset SET type = 'process' WHERE database = 'back'"
    )
    folder = next(settings.path.glob("T*"))
    folder.rename(f"{folder}{'0' * 24}")
    assert read_inventory(settings, Coverage()).processes["output_amount"].to_list() == [1, -1]


def test_an_emission_of_an_unlisted_flow_is_kept(project, tmp_path):
    coverage = Coverage()
    inventory = read_inventory(
        altered(project, tmp_path, "DELETE FROM activitydataset WHERE code = 'co2'"), coverage
    )
    assert inventory.emissions["flow_id"].to_list() == ["co2", "co2"]
    assert "flow in no master list" in coverage.frame()["topic"]


def test_a_pickle_that_names_a_function_is_refused(project, tmp_path):
    settings = altered(project, tmp_path, "UPDATE exchangedataset SET data = ?", pickle.dumps(print))
    with pytest.raises(InputError, match=r"asks to run builtins\.print"):
        read_inventory(settings, Coverage())
