import json
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.support import tradewind_in_process
from tradewind import apply_scenario, open_store

INVENTORY = {
    "processes": """process_id,name,product,location,unit,output_amount
chair,chair making,chair,DE,unit,1
steel,steel making,steel,DE,kg,1
coke,coking,coke,DE,kg,1
table,joinery,table,DE,unit,1
wood,sawing,wood,DE,kg,1
stone,quarrying,stone,DE,kg,1
""",
    "inputs": """process_id,supplier_id,amount
chair,steel,2
steel,coke,4
coke,steel,3
table,wood,5
wood,lubricant,0.1
""",
    "emissions": """process_id,flow,compartment,unit,amount
steel,Carbon dioxide,air,kg,1
wood,Carbon dioxide,air,kg,0.1
wood,Terpenes,air,kg,0.1
stone,Carbon dioxide,air,kg,0.01
""",
}


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """The store of an invented study with a loop of gain 12 and two gaps, and what its run said."""
    folder = tmp_path_factory.mktemp("faulty")
    (folder / "inventory").mkdir()
    for name, text in INVENTORY.items():
        (folder / "inventory" / f"{name}.csv").write_text(text)
    (folder / "factors.csv").write_text(
        "method,category,unit,flow,compartment,factor\ninvented,climate change,kg,Carbon dioxide,air,1\n"
    )
    (folder / "study.toml").write_text(
        '[inventory]\npath = "inventory"\n[impact]\nmethods = ["factors.csv"]\n'
    )
    return folder / "store", tradewind_in_process("run", folder / "study.toml", "--store", folder / "store")


def test_a_run_ends_with_its_findings_and_the_command_lists_them_by_weight(faulty):
    store, run = faulty
    assert " 1. A loop takes more than it makes" in run.stderr
    rows = json.loads(tradewind_in_process("audit", "--store", store, "--format", "json").stdout)
    assert [row["topic"] for row in rows] == ["loop gain above 1", "unlinked input", "flow without a factor"]
    assert all(name in rows[0]["finding"] for name in ("gain of 12", "steel making [DE]", "coking [DE]"))
    assert "chair" not in rows[0]["finding"]


@pytest.mark.parametrize("command", ["lca", "why", "audit"])
def test_a_command_warns_of_what_touches_its_result_and_of_nothing_else(faulty, command):
    def warnings(process):
        done = tradewind_in_process(command, process, "--store", faulty[0], "--format", "json")
        assert json.loads(done.stdout)
        return [word for word in ("gain of 12", "lubricant", "Terpenes") if word in done.stderr]

    assert [warnings(name) for name in ("chair", "table", "stone")] == [
        ["gain of 12"],
        ["lubricant", "Terpenes"],
        [],
    ]


def test_the_api_logs_warnings_and_a_report_shows_them(faulty, caplog, tmp_path):
    with open_store(faulty[0]) as store:
        store.score("stone")
        assert not caplog.text
        assert store.score("chair")["score"].item() == pytest.approx(2 / (1 - 12))
        assert "gain of 12" in caplog.text
        store.report("table", tmp_path / "table.html")
    header = (tmp_path / "table.html").read_text(encoding="utf-8").partition("</header>")[0]
    assert "lubricant" in header
    assert "gain of 12" not in header


def assert_causes_add_up(store, where):
    ids = store.sql(f"SELECT min(process_id) AS id FROM processes WHERE {where} GROUP BY kind")["id"]
    assert len(ids)
    for process in ids:
        for category in store.table("categories")["category"]:
            causes, [scores] = (
                store.audit(process, category),
                store.why(process, category)["process"].itertuples(),
            )
            assert not {"unexplained", "adjustments"} & set(causes["cause"])
            change = scores.score - scores.unregionalized
            assert causes["change"].sum() == pytest.approx(change, abs=1e-11 * abs(scores.score))


def test_a_store_of_format_1_is_audited_on_the_spot(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "store" / "format-1.zip") as archive:
        archive.extractall(tmp_path)
    with open_store(next(tmp_path.rglob("manifest.json")).parent) as store:
        assert_causes_add_up(store, "kind = 'original' OR template_id IS NOT NULL")
        assert list(store.audit().columns) == ["weight", "topic", "count", "finding", "advice"]


def test_the_stored_findings_name_the_scores_that_sql_finds(store):
    [expected] = store.sql(
        """SELECT count(DISTINCT s.process_id) AS n FROM scores s JOIN processes p USING (process_id)
        JOIN unregionalized_scores u
          ON u.process_id = coalesce(p.template_id, p.process_id) AND u.category_key = s.category_key
        WHERE s.score * u.score > 0 AND abs(ln(abs(s.score / u.score))) > ln(3)"""
    )["n"]
    assert store.audit().set_index("topic")["count"]["moved over threefold"] == expected


def test_a_scenario_is_a_cause_and_its_new_supplier_is_audited_like_any_copy(store, example_store, tmp_path):
    copy = shutil.copytree(example_store, tmp_path / "store")
    edits = tmp_path / "edits.csv"
    route = store.search("aluminium ingot", kind="production")["name"][0]
    edits.write_text(
        "product,name,location,new volume,factor\n"
        '"aluminium, primary, ingot",,CN,,0.5\n'
        f'"aluminium, primary, ingot","{route}",KE,1e8,\n'
    )
    known = set(store.table("processes")["process_id"])
    with open_store(copy, scenario=apply_scenario(copy, edits)) as store:
        added = set(store.table("processes")["process_id"]) - known
        assert added
        market = "production market for aluminium, primary, ingot [GLO]"
        for process in (market, *added):
            causes, [scores] = store.audit(process), store.why(process)["process"].itertuples()
            assert not {"unexplained", "adjustments"} & set(causes["cause"])
            assert causes["change"].sum() == pytest.approx(scores.score - scores.unregionalized)
        assert store.audit(market).set_index("cause")["change"]["scenario"] < 0
