"""Models as assets and commands, on a small invented study whose scores are known by hand."""

import json
import re
from contextlib import chdir

import pytest

import tradewind
from tests.support import tradewind_in_process

FILES = {
    "study.toml": 'inventory.path = "inventory"\nimpact.methods = ["factors.csv"]\nlca.models = "models"\n',
    "inventory/processes.csv": "process_id,name,product,location,unit\nsteel,steel making,steel,GLO,kg\n",
    "inventory/inputs.csv": "process_id,supplier_id,amount\n",
    "inventory/emissions.csv": "process_id,flow,compartment,unit,amount\nsteel,CO2,air,kg,2\n",
    "factors.csv": "method,category,unit,flow,compartment,location,factor,flow_unit\n"
    "m,climate change,kg,CO2,air,,1,kg\n"
    "m,climate change,kg,SF6,air,,25,g\nm,climate change,kg,SF6,air,FR,20,g\n",
    "models/beam.csv": "item,amount,unit,location\nmass,3,parameter,\nsteel,mass,kg,DE\nSF6,0.002,kg,FR\n",
    "models/nail.csv": "item,amount,unit\nsteel,5,g\n",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    with chdir(folder):
        tradewind_in_process("run")
    return folder


def test_a_bare_run_scores_the_models_of_the_study_beside_it(folder):
    with tradewind.open_store(folder / "tradewind-store") as store:
        assert store.table("model_scores").set_index("model").score.to_dict() == pytest.approx(
            {"beam": 46, "nail": 0.01}
        )
        lines = store.table("model_lines").query("file == 'beam'")
        assert list(lines.matched) == ["steel making [GLO]", "SF6 [air]"]
        assert list(lines.fallback) == [True, False]
    assert tradewind.run(folder / "study.toml", folder / "tradewind-store") == []


def test_a_flow_that_only_the_method_has_counts_everywhere(folder):
    with chdir(folder):
        done = tradewind_in_process(
            "model", "models/beam.csv", "--parameter", "mass=10", "--by", "flow", "--format", "json"
        )
    assert {row["name"]: row["score"] for row in json.loads(done.stdout)} == pytest.approx(
        {"SF6": 40, "CO2": 20}
    )
    assert "The inventory lacks this flow" in done.stderr


def test_the_version_and_the_help():
    assert tradewind_in_process("--version").stdout.startswith("tradewind 0.")
    assert not re.search("bool|list.str|int range", tradewind_in_process("model", "--help").stdout)
