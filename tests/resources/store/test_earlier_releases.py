"""A store stays readable when a later release has other tables, columns and assets."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import duckdb
import polars as pl
import pytest

import tradewind
from tests.support import assert_same_tables, tradewind_in_process
from tradewind.assets.runtime.status import status_table
from tradewind.errors import StoreError
from tradewind.resources.store import StoreWriter, open_snapshot
from tradewind.resources.store.manifest import Manifest, stored_version
from tradewind.resources.study import EXAMPLE_STUDY, load_study
from tradewind.tables import Column, Table, all_tables
from tradewind.tables.declare import NUMBER
from tradewind.tables.provenance import PROVENANCE
from tradewind.tables.scenario import SCENARIO_SCORES
from tradewind.tables.trade import COMMODITIES

ADDED = Column("added", NUMBER, "Of a later release.", nullable=True)


@pytest.fixture
def old(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("format-1.zip"), tmp_path / "old")
    return tmp_path / "old"


def answer(store, *arguments):
    return json.loads(tradewind_in_process(*arguments, "--store", store, "--format", "json").stdout)


def add_a_retired_asset(store):
    inputs = {"scores": stored_version(Manifest.read(store).latest, "scores")}
    frames = {Table("gone", "", (), (ADDED,)): pl.DataFrame({"added": [2.0]})}
    StoreWriter(store).commit("gone", None, frames, version="1", inputs=inputs)


def test_a_later_column_is_null_and_a_later_table_is_empty(old, monkeypatch):
    wider = [replace(table, columns=(ADDED, *table.columns)) for table in (COMMODITIES, PROVENANCE)]
    later = Table("later", "", (), (ADDED,))
    open_snapshot(old).close()  # leaves views of the earlier declarations
    for table in (*wider, later):
        monkeypatch.setitem(all_tables(), table.name, table)
    row = wider[0].conform(pl.DataFrame({"product": ["new"], "hs": ["010121"], "added": [7.0]}))
    StoreWriter(old).commit("more", None, {wider[0]: row}, version="1", inputs={})
    with open_snapshot(old) as snapshot, duckdb.connect(old / "tradewind.duckdb", read_only=True) as client:
        for table, values in zip((*wider, later), ({None, 7.0}, {None}, set()), strict=True):
            frame = snapshot.read(table)
            assert set(frame["added"]) == values
            assert frame.equals(client.sql(f"FROM {table.name}").pl())
        with pytest.raises(StoreError, match="lacks the column added"):
            snapshot.read(replace(PROVENANCE, columns=(replace(ADDED, nullable=False),)))


def test_format_1_answers_as_it_was_built(old, tmp_path):
    [file] = old.glob("tables/scores/*")
    stored = pl.read_parquet(file)
    with tradewind.open_store(old) as store:
        markets = store.table("processes").query("kind == 'consumption_market'")
    market = markets.iloc[0]
    scores = stored.filter(pl.col("process_id") == market["process_id"])["score"]
    assert [row["score"] for row in answer(old, "lca", market["process_id"])] == pytest.approx(list(scores))
    assert answer(old, "why", market["process_id"])
    (edits := tmp_path / "more.csv").write_text(
        'product,location,factor\n"aluminium, primary, ingot",CN,0.5\n'
    )
    assert answer(old, "scenario", edits)
    with open_snapshot(old) as snapshot:  # one scenario in each layout
        order = ["scenario", "category_key", "process_key"]
        both = snapshot.read(SCENARIO_SCORES).sort(order)
        assert both.equals(snapshot.sql("FROM scenario_scores").sort(order))
    assert both["baseline"].to_list() == 2 * stored["score"].to_list()
    assert Manifest.read(old).format_version == 2


def test_a_run_brings_format_1_up_to_date_and_drops_a_retired_asset(old, example_store):
    add_a_retired_asset(old)
    with open_snapshot(old) as snapshot:
        assert snapshot.sql("FROM gone").item() == 2
    status = status_table(load_study(EXAMPLE_STUDY), old)
    assert status.filter(asset="gone")["changed"].item() == "no longer an asset"
    tradewind.run(None, old)
    assert set(status_table(load_study(EXAMPLE_STUDY), old)["state"]) == {"fresh"}
    assert_same_tables(old, example_store)
