"""The released study files load, and the released assets and tables are there."""

import json
import shutil
import sqlite3
import tomllib
from contextlib import closing
from hashlib import md5
from importlib.util import find_spec

import pytest

import tradewind
from tests.released.contract import CONTRACT, STUDIES, lost, shape
from tests.support import tradewind_in_process


def assets_of(study, *overrides):
    """`status` reads the study and its profile, and builds nothing. It needs the store of `copy`."""
    flags = [word for override in overrides for word in ("--set", override)]
    done = tradewind_in_process("status", study, *flags, "--format", "json")
    return {row["asset"] for row in json.loads(done.stdout)}


def keys_in(*files):
    return [key for file in files for key in shape(tomllib.loads((STUDIES / file).read_text("utf-8")))]


@pytest.mark.usefixtures("copy")
def test_the_example_loads(example):
    assert "scores" in assets_of(example / "study.toml")


@pytest.mark.usefixtures("copy")
def test_the_us_lci_study_loads(shared_data, tmp_path):
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared/data").symlink_to(shared_data)
    assert "scores" in assets_of(shutil.copytree(STUDIES / "uslci", tmp_path / "main/examples/uslci"))


@pytest.mark.usefixtures("copy")
def test_the_regioinvent_study_loads(tmp_path):
    if not find_spec("regioinvent"):
        pytest.skip("needs the ecoinvent extra")
    folder = shutil.copytree(STUDIES / "regioinvent", tmp_path / "study")
    # Its data are licensed, so empty files stand in for them.
    project = f"ecoinvent.{md5(b'ecoinvent').hexdigest()[:8]}"
    (folder / "brightway" / project / "lci").mkdir(parents=True)
    (folder / "brightway" / project / "lci/databases.db").touch()
    with closing(sqlite3.connect(folder / "brightway/projects.db")) as projects, projects:
        projects.execute("CREATE TABLE projectdataset AS SELECT 'ecoinvent' AS name")
    (folder / "trade_data.db").touch()
    assert "scores" in assets_of(folder)


@pytest.mark.usefixtures("copy")
def test_a_study_with_every_key_loads_and_has_every_asset(example, tmp_path):
    folder = shutil.copytree(example, tmp_path / "study")
    shutil.copytree(STUDIES / "every-key", folder, dirs_exist_ok=True)
    assert not lost(CONTRACT["assets"], assets_of(folder))


def test_the_frozen_files_set_every_key():
    found = keys_in("every-key/study.toml", "regioinvent/study.toml", "uslci/study.toml")
    # The keys of a conversion lie under the name of its commodity.
    assert not lost(CONTRACT["study_keys"], [key.replace(".*.", ".") for key in found])
    assert not lost(CONTRACT["profile_keys"], keys_in("every-key/profile.toml"))


@pytest.mark.parametrize("setting", CONTRACT["settings"])
@pytest.mark.usefixtures("copy")
def test_other_released_values_load(setting, example):
    if setting.startswith("inventory.profile=ecoinvent-") and not find_spec("regioinvent"):
        pytest.skip("needs the ecoinvent extra")
    assert "scores" in assets_of(example, setting)


@pytest.mark.parametrize("name", CONTRACT["tables"])
def test_a_table_keeps_its_columns_and_types(name, example_store):
    columns = CONTRACT["tables"][name]
    with tradewind.open_store(example_store) as store:
        described = store.sql(f"DESCRIBE {name}")
        assert not lost(columns, described["column_name"] + " " + described["column_type"])
        if name != "monte_carlo_draws":  # the example draws nothing, so it has only the view
            assert not lost([column.split()[0] for column in columns], store.table(name).columns)
