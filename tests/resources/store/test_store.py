import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import polars as pl
import pytest

from tradewind.errors import StoreError, TradewindError
from tradewind.resources.files import atomic
from tradewind.resources.files.csv_text import to_csv
from tradewind.resources.store import StoreWriter, catalog, open_snapshot
from tradewind.resources.store.manifest import stored_version
from tradewind.tables.system import NON_TRADED
from tradewind.tables.trade import COMMODITIES

UPSTREAM, DOWNSTREAM = COMMODITIES, NON_TRADED


def write_upstream(store, product):
    frame = pl.DataFrame({"product": [product], "hs": ["010121"]})
    store.commit("up", None, {UPSTREAM: frame}, version=product, inputs={})


def write_downstream(store, product, asset="down", **options):
    frame = DOWNSTREAM.arrange(pl.DataFrame({"product": [product], "reason": ["listed"]}))
    inputs = {"up": stored_version(store.create().latest, "up")}
    store.commit(asset, None, {DOWNSTREAM: frame}, version=product, inputs=inputs, **options)


def build(store, product):
    write_upstream(store, product)
    write_downstream(store, product)
    store.tidy()


def products(snapshot):
    return [product for table in (UPSTREAM, DOWNSTREAM) for product in snapshot.read(table)["product"]]


def published(root, **options):
    with open_snapshot(root, **options) as snapshot:
        return products(snapshot)


@pytest.fixture
def store(tmp_path):
    store = StoreWriter(tmp_path / "it's [a] störe*")
    store.create()
    build(store, "old")
    return store


def test_readers_never_get_tables_of_two_builds(store, caplog):
    write_upstream(store, "new")
    store.tidy()
    assert published(store.root) == ["old", "old"]
    assert "stale: down" in caplog.text
    assert published(store.root, unfinished=True) == ["new", "old"]
    write_downstream(store, "new")
    assert published(store.root) == ["new", "new"]


def test_an_open_reader_outlives_a_rebuild_and_nothing_is_left_over_after_it(store):
    with open_snapshot(store.root) as snapshot:
        build(store, "new")
        assert products(snapshot) == ["old", "old"]
    store.tidy()
    assert len(list(store.root.glob("tables/*/*"))) == 2


def test_an_outside_sql_client_neither_blocks_a_run_nor_loses_its_files(store):
    script = (
        "import duckdb, sys; db = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); input(); "
        "print(db.sql('SELECT product FROM commodities').fetchall()[0][0])"
    )
    command = [sys.executable, "-c", script, store.root / "tradewind.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as client:
        client.stdout.readline()
        build(store, "new")
        assert client.communicate("\n")[0].strip() == "old"
    assert published(store.root) == ["new", "new"]


def test_a_moved_store_reads_and_mends_its_views(store, tmp_path):
    moved = shutil.move(store.root, tmp_path / "elsewhere")
    with open_snapshot(moved) as snapshot:
        assert snapshot.sql("SELECT hs FROM commodities").rows() == [("010121",)]
    with duckdb.connect(moved / "tradewind.duckdb", read_only=True) as database:
        assert database.sql("SELECT product FROM non_traded").fetchall() == [("old",)]


def test_a_write_that_fails_midway_shows_its_cause_and_loses_nothing(store, monkeypatch):
    def fill_the_disk(_frame, file, **_options):
        file.write_bytes(b"PAR1 half")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(pl.DataFrame, "write_parquet", fill_the_disk)
        with pytest.raises(StoreError, match="No space left on device"):
            write_downstream(store, "old")
    assert published(store.root) == ["old", "old"]
    assert not list(store.root.rglob("*.tmp"))


def test_a_detached_output_is_hidden_once_stale_and_holds_nothing_back(store):
    write_downstream(store, "extra", asset="extra", detached=True)
    assert published(store.root) == ["old", "old", "extra"]
    build(store, "new")
    assert published(store.root) == ["new", "new"]
    assert "extra" in store.create().latest


def test_outputs_that_disagree_on_a_setting_are_not_published_together(store):
    def write(asset, units):
        write_downstream(store, f"{asset} {units}", asset=asset, settings={"lca.units": units})

    write("draws", "kg")
    write("scores", "kg")
    write("scores", "t")
    assert published(store.root) == ["old", "old", "draws kg", "scores kg"]
    write("draws", "t")
    assert published(store.root) == ["old", "old", "draws t", "scores t"]


def test_tidying_deletes_what_tradewind_wrote_and_nothing_else(store):
    [old] = store.root.glob("tables/commodities/*")
    theirs = ["tables/commodities/notes.txt", "tables/commodities/up-mine.parquet", "tables/loose.csv"]
    theirs += ["tables/commodities/.ipynb_checkpoints/a.ipynb", f"tables/backup/{old.name}"]
    theirs += [".manifest.json.mine.tmp", ".tradewind.duckdb.mine.old"]
    drafts = [f"tables/commodities/.{old.name}.0123abcd.tmp", ".manifest.json.0123abcd.tmp"]
    for name in theirs + drafts:
        (store.root / name).parent.mkdir(exist_ok=True)
        (store.root / name).touch()
    build(store, "new")
    assert [name for name in theirs + drafts if (store.root / name).exists()] == theirs
    assert not old.exists()


def test_a_held_duckdb_file_is_told_from_a_damaged_one_in_any_language(store, monkeypatch):
    def connect(database=":memory:"):
        if database.endswith(".old"):
            raise duckdb.IOException("Der Prozess kann nicht auf die Datei zugreifen")
        return duckdb.connect(database)

    monkeypatch.setattr(catalog, "connect", connect)
    build(store, "new")
    assert len(list(store.root.glob("tables/commodities/*"))) == 2
    next(store.root.glob(".*.old")).write_bytes(b"damaged" * 1000)
    store.tidy()
    assert len(list(store.root.glob("tables/commodities/*"))) == 1


def test_files_that_cannot_be_replaced_while_open_as_on_windows_stop_no_run(store, monkeypatch, caplog):
    glances = ["manifest.json"] * 2

    def replace(draft, target):
        if target.name == "tradewind.duckdb" or (target.name in glances and glances.pop()):
            raise PermissionError(errno.EACCES, "Access is denied")
        os.replace(draft, target)  # noqa: PTH105

    with monkeypatch.context() as windows:
        windows.setattr(atomic, "_PAUSES_SECONDS", (0, 0))
        windows.setattr(Path, "replace", replace)
        build(store, "new")
        assert published(store.root) == ["new", "new"]
    assert "keeps showing an earlier build" in caplog.text
    for expected in ("old", "new"):
        with duckdb.connect(store.root / "tradewind.duckdb", read_only=True) as database:
            assert database.sql("SELECT product FROM commodities").fetchall() == [(expected,)]
        store.tidy()


def test_a_newer_format_is_refused_by_name(store):
    manifest = store.root / "manifest.json"
    manifest.write_text(json.dumps({"format_version": 7, "other": "layout"}))
    for opening in (lambda: open_snapshot(store.root), store.create):
        with pytest.raises(StoreError, match="store of format 7; this Tradewind reads up to format 2"):
            opening()


def test_a_folder_with_other_files_is_not_made_a_store(tmp_path):
    (tmp_path / "thesis.docx").touch()
    with pytest.raises(StoreError, match="not a store and not empty"):
        StoreWriter(tmp_path).create()
    assert [file.name for file in tmp_path.iterdir()] == ["thesis.docx"]


def test_a_bad_query_is_a_users_mistake(store):
    with open_snapshot(store.root) as snapshot, pytest.raises(TradewindError, match="commodity"):
        snapshot.sql("SELECT * FROM commodity")


def test_declarations_catch_repeated_keys_gaps_and_infinities():
    frame = pl.DataFrame(
        {"product": ["a", "b", "a"], "reason": ["x", None, "x"], "contribution": [1, None, 1e999]},
        strict=False,
    )
    assert DOWNSTREAM.problems(DOWNSTREAM.arrange(frame)) == [
        "non_traded.reason is empty in 1 rows",
        "non_traded.contribution holds numbers that are not finite",
        "non_traded repeats 1 keys, such as ('a',)",
    ]


def test_text_stays_text_in_csv():
    frame = pl.DataFrame({"name": ["=1+1", "-5", "@home", "NA"], "amount": [-1.0, 2.0, 3.0, None]})
    assert to_csv(frame) == "name,amount\n'=1+1,-1.0\n-5,2.0\n'@home,3.0\nNA,\n"
