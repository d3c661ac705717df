"""Scenarios on the built example: files, command, and scores."""

import shutil

import numpy as np
import polars as pl
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import tradewind
from tests.support import tradewind_cli, tradewind_in_process, tradewind_json
from tradewind.coverage import Coverage
from tradewind.errors import InputError, StoreError
from tradewind.resources.files.tabular import tables_in
from tradewind.resources.sources.edits import read_edits
from tradewind.resources.store import open_snapshot
from tradewind.resources.store.overlay import with_scenario
from tradewind.scenario.edits import Faults
from tradewind.tables.impact import SCORES
from tradewind.tables.scenario import SCENARIO_SCORES
from tradewind.tables.system import PROCESSES, TECHNOSPHERE

INGOT = "aluminium, primary, ingot"


@pytest.fixture
def store(example_store, tmp_path):
    return shutil.copytree(example_store, tmp_path / "store")


def apply(store, text, name="edits"):
    (file := store.parent / f"{name}.csv").write_text(text, "utf-8")
    return tradewind.apply_scenario(store, file)


def test_china_holds_80_percent_the_others_shrink_pro_rata_and_goods_follow(example_store):
    with open_snapshot(example_store) as snapshot:
        mix = snapshot.sql("""
            SELECT s.location, sum(before) AS before, sum(after) AS after FROM scenario_mixes
            JOIN processes m ON m.process_id = market_id JOIN processes s ON s.process_id = supplier_id
            WHERE m.kind = 'production_market' GROUP BY 1
        """)
        moved = snapshot.sql("""
            SELECT product, kind, score / baseline - 1 AS change
            FROM scenario_scores JOIN processes USING (process_id)
            WHERE category = 'climate change' AND location IN ('GLO', 'RoW')
        """)
    before, after = mix.filter(location="CN").row(0)[1:]
    others = mix.filter(pl.col("location") != "CN")
    assert after == pytest.approx(0.8)
    assert (others["after"] / others["before"]).to_list() == pytest.approx(
        [0.2 / (1 - before)] * others.height
    )
    frames = moved.filter(pl.col("product").str.contains("window frame"))["change"]
    assert moved.filter(product=INGOT, kind="production_market")["change"].item() > 0
    assert len(frames) > 0
    assert frames.min() > 0


def test_an_empty_edit_is_the_baseline_exactly(store):
    with open_snapshot(store) as before:
        name = apply(store, "product,location,factor\n")
        with open_snapshot(store) as after, with_scenario(after, name) as edited:
            assert edited.read(SCORES).equals(before.read(SCORES))
            assert edited.read(TECHNOSPHERE).equals(before.read(TECHNOSPHERE))


def test_scores_with_a_new_supplier_equal_a_direct_solve_and_leave_the_baseline_alone(store):
    with open_snapshot(store) as snapshot:
        route = snapshot.read(PROCESSES).filter(product=INGOT, kind="production")["name"].min()
        baseline = snapshot.read(SCORES)
    name = apply(
        store, f'product,location,name,share,factor\n"{INGOT}",Namibia,"{route}",10%,\nbauxite,GN,,,0.1\n'
    )
    with open_snapshot(store) as snapshot, with_scenario(snapshot, name) as edited:
        assert snapshot.read(SCORES).equals(baseline)
        processes, inputs, scores = map(edited.read, (PROCESSES, TECHNOSPHERE, SCORES))
        assert edited.read(SCENARIO_SCORES)["baseline"].null_count() == scores["category"].n_unique()
        assert edited.read(SCENARIO_SCORES).equals(
            edited.sql("FROM scenario_scores").sort(SCENARIO_SCORES.key)
        )
    assert processes.select("name", "location", "process_key").row(-1) == (route, "NA", processes.height - 1)
    output = processes["output_amount"].to_numpy()
    taken = sparse.coo_array(
        (inputs["amount"], (inputs["process_key"], inputs["supplier_key"])), (len(output),) * 2
    )
    for category in scores.partition_by("category"):
        expected = spsolve(
            (sparse.diags_array(output) - taken).tocsc(), output * category["direct"].to_numpy()
        )
        np.testing.assert_allclose(category["score"], expected, rtol=1e-8, atol=1e-12)


def test_faults_of_the_file_and_of_its_targets_come_together(store):
    rows = [
        "bauxite,GN,-1,",
        "bauxite,AU,much,",
        "bauxite,BR,,80",
        "bauxit,IN,2,",
        "bauxite,CN,2,",
        "bauxite,China,3,",
    ]
    with pytest.raises(InputError) as raised:
        apply(store, "\n".join(["product,location,factor,share", *rows]))
    for fault in (
        "2: factor -1 is negative",
        "3: factor: 'much' is not",
        "4: share 80 is above 1",
        "5: no process",
        "7: repeats",
    ):
        assert f"row {fault}" in str(raised.value)
    with open_snapshot(store) as snapshot, pytest.raises(StoreError, match="no scenario 'edits'"):
        with_scenario(snapshot, "edits")


@pytest.mark.parametrize(
    "text", ['uuid,"production volume"\nab-1,2500.5\n', "ab-1,2500.5\n", "ab-1;2500,5\r\n", "ab-1\t2500.5"]
)
def test_the_classic_file_needs_no_header(tmp_path, text):
    (file := tmp_path / "edits.csv").write_text(text)
    (edit,) = read_edits(file, Faults(""), Coverage()).edits
    assert (edit.uuid, edit.quantity, edit.value) == ("ab-1", "production volume", 2500.5)


def test_only_tables_in_the_folder_are_scenarios(tmp_path):
    for name in ("a.csv", "b.XLSX", "~$b.xlsx", ".hidden.csv", "README.txt", "notes.docx"):
        (tmp_path / name).touch()
    assert list(tables_in(tmp_path)) == ["a", "b"]


def test_the_workbook_of_volumes_is_filled_in_applied_and_reported(store, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    file, page = tmp_path / "volumes.xlsx", tmp_path / "page.html"
    tradewind_cli("volumes", file, "--product", "bauxite", "--store", store)
    workbook = openpyxl.load_workbook(file)
    row = next(row for row in workbook.active.iter_rows() if row[1].value == "GN")
    row[5].value = 2 * row[4].value
    workbook.save(file)
    log = tradewind_json(
        "scenario", file, "--name", "<b>GN", "--show", "log", "--report", page, "--store", store
    )
    assert {(entry["location"], round(entry["factor"], 9)) for entry in log} == {("GN", 2)}
    assert "&lt;b&gt;GN" in page.read_text("utf-8")
    assert "<b>GN" not in page.read_text("utf-8")


def test_a_volume_is_converted_from_its_unit_and_a_doubtful_one_refused(store):
    header = "product,location,production volume,unit\n"
    with tradewind.open_store(store, apply(store, f'{header}"{INGOT}",CN,50000000,t')) as edited:
        # The example's China makes 40 Mt.
        assert edited.table("scenario_edits")["factor"].tolist() == pytest.approx([1.25] * 3)
    for unit, cause in (("mt", "may mean a tonne or a million"), ("kWh", "kWh does not convert to kilogram")):
        with pytest.raises(InputError, match=f"row 2: unit: .*{cause}"):
            apply(store, f'{header}"{INGOT}",CN,50,{unit}')


def test_a_figure_typed_over_the_current_volume_is_warned_of(store, tmp_path):
    rows = f'"{INGOT}",CN,80000000000,\n"{INGOT}",IN,4000000000,'
    (file := tmp_path / "typed.csv").write_text(f"product,location,current volume,production volume\n{rows}")
    said = tradewind_in_process("scenario", file, "--store", store).stderr
    assert "nothing edited" in said
    assert "current volume changed: row 2." in said
