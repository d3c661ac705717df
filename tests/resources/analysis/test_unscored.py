"""A process without a score is named wherever it is asked for."""

import openpyxl
import pytest

from tests.support import tradewind_in_process
from tradewind import open_store
from tradewind.errors import TradewindError

FILES = {
    "db/processes.csv": (
        "id,name,product,location,unit\n"
        "sheet,coating,sheet,DE,kg\nroof,roofing,roof,DE,kg\nlime,burning,lime,DE,kg\n"
    ),
    "db/inputs.csv": "process,supplier,amount\nsheet,sheet,1\nroof,sheet,2\nlime,rock,3\n",
    "db/emissions.csv": "process,flow,unit,amount\nlime,CO2,kg,0.8\nroof,CO2,kg,1\n",
    "factors.csv": "category,unit,flow,factor\nclimate change,kg CO2-eq,CO2,1\n",
    "study.toml": '[inventory]\npath = "db"\n[impact]\nmethods = ["factors.csv"]\n',
}
WHY = "roofing [DE] has no score. It depends on coating [DE], which has none. Its net output is zero"


@pytest.fixture(scope="module")
def store(tmp_path_factory, built_once):
    folder = tmp_path_factory.mktemp("study")
    (folder / "db").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return built_once("unscored-store", folder)


def test_the_rest_is_scored_and_tables_name_what_is_missing(store):
    with open_store(store) as opened:
        assert opened.sql("SELECT process_id, score FROM scores").to_numpy().tolist() == [["lime", 0.8]]
        assert opened.table("unscored")["cause_id"].tolist() == ["sheet", "sheet"]
        assert opened.table("unlinked_inputs").iloc[0, :3].tolist() == ["lime", "rock", 3]
        assert opened.search("roof")["kind"].tolist() == ["unscored"]
        with pytest.raises(TradewindError, match=r"roofing .* has no score"):
            opened.score({"lime": 1, "roof": 1})


@pytest.mark.parametrize(("command", "status"), [("lca", 2), ("why", 2), ("search", 0)])
def test_commands_say_why(store, command, status):
    done = tradewind_in_process(command, "roofing [DE]", "--store", store, expect=status)
    assert WHY in " ".join(done.stderr.split())


def test_a_model_or_a_comparison_of_countries_says_why(store, tmp_path):
    (tmp_path / "house.csv").write_text("item,amount,unit\nroof,1,kg\n")
    with open_store(store) as opened:
        for ask in (
            lambda: opened.model(tmp_path / "house.csv"),
            lambda: opened.product("roof"),
            lambda: opened.source("roof", "DE"),
        ):
            with pytest.raises(TradewindError, match=r"roofing \[DE\] has no score"):
                ask()


def test_a_light_export_names_what_it_lacks(store, tmp_path):
    export = ["export", "light", file := tmp_path / "factors.xlsx", "--store", store]
    for selection in (["--process", "roofing"], ["--product", "roof"]):
        assert WHY in tradewind_in_process(*export, *selection, expect=2).stderr
    assert "--kind original" in tradewind_in_process(*export, expect=2).stderr
    said = " ".join(tradewind_in_process(*export, "--kind", "original").stderr.split())
    book = openpyxl.load_workbook(file)
    assert [row[0] for row in book["factors"].values] == ["product", "lime"]
    for text in (said, dict(book["about"].values)["Warnings"]):
        assert "not exported: roofing [DE]; coating [DE]." in text
        assert "leaves out unlinked inputs, which have no supplier: rock" in text


def test_a_full_export_names_what_it_lacks(store, tmp_path):
    pytest.importorskip("bw_processing")
    export = ["export", "brightway", "--datapackages", tmp_path / "out", "--store", store]
    assert WHY in tradewind_in_process(*export, "--process", "roofing", expect=2).stderr
    assert "not exported: roofing [DE]; coating [DE]." in tradewind_in_process(*export).stderr
