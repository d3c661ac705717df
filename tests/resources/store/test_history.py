"""Dagster's history opens whatever state it was left in, and wherever the store lies."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path, PurePosixPath, PureWindowsPath

import duckdb
import polars as pl
import pytest
import sqlalchemy

from tests.odd_names import PIECES, odd_names
from tradewind.resources.files.sqlite import read_only_uri
from tradewind.resources.files.tabular import Field, read_table
from tradewind.resources.store import StoreWriter, history, open_snapshot
from tradewind.resources.store.connections import reusing_connections
from tradewind.resources.store.history import open_instance
from tradewind.resources.study import load_study
from tradewind.tables.trade import COMMODITIES


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setattr(history, "user_cache_path", lambda _: folder)


@pytest.fixture(scope="module")
def used(tmp_path_factory):
    root = tmp_path_factory.mktemp("used")
    with open_instance(root) as instance:
        instance.add_dynamic_partitions("years", ["2020"])
    return root


def unfinished(file):
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("DROP TABLE alembic_version")


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("events/event_log.db", lambda file: file.write_bytes(b"")),
        ("events/event_log.db", unfinished),
        ("history/runs.db", lambda file: file.write_bytes(b"no database" * 100)),
    ],
)
def test_a_damaged_history_is_set_aside(used, tmp_path, caplog, name, damage):
    root = shutil.copytree(used, tmp_path / "store")
    damage(root / "dagster" / name)
    with open_instance(root) as instance:
        assert instance.get_dynamic_partitions("years") == instance.get_runs() == []
    assert len(list(root.glob(f"dagster-damaged-*/{name}"))) == 1
    assert "set aside" in caplog.text


def test_telemetry_stays_off_without_the_settings_file(used, monkeypatch):
    (used / "dagster" / "dagster.yaml").unlink()
    monkeypatch.setattr(history, "dagster_home", lambda root: root / "dagster")
    with open_instance(used) as instance:
        assert not instance.telemetry_enabled


@pytest.mark.parametrize("name", odd_names(5))
def test_an_oddly_named_store_keeps_to_its_folder(used, tmp_path, name):
    store = StoreWriter(tmp_path / name)
    store.create()
    for product in ("old", "new"):
        frame = pl.DataFrame({"product": [product], "hs": ["010121"]})
        store.commit("up", None, {COMMODITIES: COMMODITIES.conform(frame)}, version=product, inputs={})
        store.tidy()
    with open_snapshot(store.root) as snapshot:
        assert snapshot.read(COMMODITIES)["product"].item() == "new"
        assert snapshot.sql("SELECT product FROM commodities").item() == "new"
    with duckdb.connect(shutil.copy(store.root / "tradewind.duckdb", used), read_only=True) as client:
        assert client.sql("SELECT product FROM commodities").fetchall() == [("new",)]
    shutil.copytree(used / "dagster", store.root / "dagster")
    with open_instance(store.root) as instance:
        assert instance.get_dynamic_partitions("years") == ["2020"]
        assert instance.get_runs() == []
    assert [entry.name for entry in tmp_path.iterdir()] == [name]


def test_where_links_are_not_allowed_the_history_of_an_odd_store_lies_in_the_cache(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError("A required privilege is not held by the client")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    (root := tmp_path / "st[1]").mkdir()
    home = history.dagster_home(root)
    assert "[" not in str(home)
    assert (home / "dagster.yaml").is_file()


@pytest.mark.parametrize("name", odd_names(len(PIECES)))
def test_oddly_named_studies_and_data_files_are_read(tmp_path, name):
    (folder := tmp_path / name).mkdir()
    (folder / f"{name}.toml").write_text("[inventory]\npath = '.'\n", "utf-8")
    assert load_study(folder / f"{name}.toml").inventory.path == folder
    frame = pl.DataFrame({"hs": ["010121"]})
    for suffix, write in (("csv", frame.write_csv), ("parquet", frame.write_parquet)):
        with (folder / f"{name}.{suffix}").open("wb") as file:
            write(file)
        assert read_table(folder / f"{name}.{suffix}", [Field("hs")]).rows() == [
            ("010121", 1 + (suffix == "csv"))
        ]
    with closing(sqlite3.connect(folder / name)) as database:
        database.execute("CREATE TABLE t AS SELECT 7")
    with closing(sqlite3.connect(read_only_uri(folder / name), uri=True)) as database:
        assert database.execute("SELECT * FROM t").fetchall() == [(7,)]


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\a b.db"), "file:////server/share/a%20b.db"),
        (PureWindowsPath(r"\\?\UNC\server\share\a.db"), "file:////server/share/a.db"),
        (PureWindowsPath(r"\\?\C:\data\a.db"), "file:///C:/data/a.db"),
        (PureWindowsPath(r"C:\data\#1.db"), "file:///C:/data/%231.db"),
        (PurePosixPath("/data/a?.db"), "file:///data/a%3F.db"),
    ],
)
def test_an_sqlite_uri_never_names_a_host(path, uri):
    assert read_only_uri(path) == f"{uri}?mode=ro"


def test_connections_are_reused_within_the_history_alone_and_closed_after_it(tmp_path):
    def connection(name):
        engine = sqlalchemy.create_engine(f"sqlite:///{tmp_path / name}", poolclass=sqlalchemy.NullPool)
        with engine.connect() as outer, engine.connect() as inner:
            assert outer.connection.dbapi_connection is not inner.connection.dbapi_connection
            return {outer.connection.dbapi_connection, inner.connection.dbapi_connection}

    (tmp_path / "history").mkdir()
    with reusing_connections(tmp_path / "history"):
        kept = connection("history/runs.db")
        assert connection("history/runs.db") == kept
        assert connection("history.db") != connection("history.db")
    with pytest.raises(sqlite3.ProgrammingError, match="closed"):
        kept.pop().execute("SELECT 1")
