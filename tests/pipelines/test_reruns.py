"""What runs again after a change, and what readers see meanwhile."""

import gzip
import os

import dagster as dg
import pytest

from tests.support import assert_same_tables, tradewind_cli, tradewind_in_process, tradewind_json
from tradewind import apply_scenario
from tradewind.assets.runtime.graph import all_stages, ancestors
from tradewind.assets.runtime.status import status_table
from tradewind.checks import Verdict
from tradewind.errors import CheckError, InputError, StoreError, TradewindError
from tradewind.pipelines import runner
from tradewind.pipelines.automation import source_sensors
from tradewind.resources.store import open_snapshot
from tradewind.resources.store.history import open_instance
from tradewind.resources.store.manifest import Manifest
from tradewind.resources.study import load_study
from tradewind.resources.study.workspace import Workspace
from tradewind.tables.lca import LCA_SCORES
from tradewind.tables.montecarlo import MONTE_CARLO_DRAWS
from tradewind.tables.scenario import SCENARIO_EDITS
from tradewind.tables.trade import SELECTION


def due(project, *overrides):
    status = status_table(load_study(project.study, overrides), project.store)
    return [(asset, part) for asset, part, state, *_ in status.iter_rows() if state != "fresh"]


def assets(outputs):
    return {asset for asset, _ in outputs}


def from_on(key, project):
    """The asset and those of its descendants that the study has."""
    study = load_study(project.study)
    return {s.key for s in all_stages().values() if key in {s.key, *ancestors(s)} and s.partitions_of(study)}


def change_a_year(project):
    file = next(project.folder.glob("baci/*Y2022*"))
    file.write_bytes(gzip.compress(gzip.decompress(file.read_bytes()) + b"2022,4,8,760110,3,1\n"))


def test_moving_and_touching_files_changes_nothing(project):
    os.utime(project.folder / "factors.csv")
    assert project.run() == []


def test_a_new_cutoff_reads_no_source(project):
    assert assets(due(project, "regionalize.cutoff=0.9")) == from_on("selection", project)


def test_a_changed_factor_file_reruns_only_the_scoring(project):
    project.edit("factors.csv", "29.8", "30")
    assert assets(due(project)) == from_on("factors", project)
    assert from_on("factors", project).isdisjoint({"biosphere", "technosphere", "inventory"})


def test_a_changed_year_rereads_that_year(project):
    change_a_year(project)
    assert [part for asset, part in due(project) if asset == "trade_flows"] == ["2022"]
    assert assets(due(project)) == from_on("trade_flows", project)


def test_rerunning_one_asset_leaves_readers_on_the_last_whole_build(project, example_store):
    assert project.run("regionalize.cutoff=0.8", select="selection") == ["selection"]
    status = {row["asset"]: row for row in tradewind_json("status", "--store", project.store)}
    assert status["selection"]["state"] == "fresh"
    assert (status["copies"]["state"], status["copies"]["changed"]) == ("stale", "upstream selection")
    assert "last complete build" in tradewind_cli("sql", "SELECT 1", "--store", project.store).stderr
    assert_same_tables(project.store, example_store)
    with open_snapshot(project.store, unfinished=True) as new, open_snapshot(example_store) as old:
        assert new.read(SELECTION).height < old.read(SELECTION).height

    project.run("regionalize.cutoff=0.8")
    overview = {
        row["table"]: row for row in tradewind_json("diff", example_store, project.store, "--overview")
    }
    assert overview["processes"]["removed"] > 0 == overview["production"]["changed"]
    assert overview["scores"]["largest_percent"] > 0
    assert "regionalize.cutoff" in tradewind_in_process("diff", example_store, project.store).stdout
    assert len(list(project.store.glob("tables/scores/*"))) == 1


def test_a_failed_check_blocks_what_follows_and_stores_nothing(project, example_store, monkeypatch):
    monkeypatch.setattr(
        "tradewind.assets.supply.shares_sum_to_one", lambda _: Verdict(False, "invented failure")
    )
    with pytest.raises(CheckError, match="invented failure"):
        project.run("regionalize.cutoff=0.8")
    assert due(project) == []
    assert_same_tables(project.store, example_store)
    with open_instance(project.store) as instance:
        check = dg.AssetCheckKey(dg.AssetKey("selection"), "shares_sum_to_1")
        assert not instance.get_latest_asset_check_evaluation_record(check).evaluation.passed


def test_a_truncated_source_is_named_and_nothing_is_lost(project, example_store):
    file = next(project.folder.glob("baci/*Y2022*"))
    whole = file.read_bytes()
    file.write_bytes(whole[:-2000])
    with pytest.raises(InputError, match=r"Y2022.*truncated"):
        project.run()
    assert_same_tables(project.store, example_store)
    file.write_bytes(whole)
    assert project.run() == []


def test_a_damaged_table_is_rebuilt(project, example_store):
    next(project.store.glob("tables/selection/*")).write_bytes(b"PAR1")
    with open_snapshot(project.store) as snapshot, pytest.raises(StoreError, match="damaged"):
        snapshot.read(SELECTION)
    assert project.run() == ["selection"]
    assert_same_tables(project.store, example_store)


def test_the_example_never_replaces_a_users_study(project):
    project.run()
    with pytest.raises(StoreError, match="would replace"):
        runner.run(None, project.store)


def test_an_unknown_asset_gets_a_suggestion(project):
    with pytest.raises(TradewindError, match="Did you mean 'production'"):
        project.run(select="productoin")


def add_a_scenario(project):
    (project.folder / "scenarios" / "new.csv").write_text("product,location,factor\nbauxite,GN,2\n")


def add_a_product(project):
    (project.folder / "food" / "products" / "new.json").write_text('{"ingredients": [{"id": "en:egg"}]}')


def add_a_year(project):
    rows = gzip.decompress(next(project.folder.glob("baci/*Y2024*")).read_bytes()).replace(
        b"\n2024,", b"\n2025,"
    )
    (project.folder / "baci" / "BACI_HS92_Y2025_V202601.csv").write_bytes(rows)


@pytest.mark.parametrize(
    ("change", "sensor"),
    [
        (add_a_year, "trade_changed"),
        (add_a_scenario, "scenarios_changed"),
        (add_a_product, "food_changed"),
        (lambda project: project.edit("factors.csv", "29.8", "30"), "impact_changed"),
        (lambda project: project.edit("inventory/emissions.csv", "\n", "\n\n"), "inventory_changed"),
    ],
)
def test_the_right_sensor_notices_a_change_once(project, change, sensor):
    change(project)
    resources = {"workspace": Workspace.of(project.study, project.store)}
    fired = []
    for definition in source_sensors(started=False):
        with dg.build_sensor_context(resources=resources) as context:
            if isinstance(definition(context), dg.RunRequest):
                fired.append(definition.name)
                assert isinstance(definition(context), dg.SkipReason)
    assert fired == [sensor]


def test_new_scores_are_never_published_beside_draws_of_other_units(project, caplog):
    def alternatives():
        with open_snapshot(project.store) as snapshot:
            return [set(snapshot.read(table)["alternative"]) for table in (LCA_SCORES, MONTE_CARLO_DRAWS)]

    project.run("lca.draws=2", "lca.units={old = 'window-DE'}")
    changed = ("lca.draws=2", "lca.units={new = 'window-DE'}")
    assert project.run(*changed, select="lca_scores") == ["lca_scores"]
    assert alternatives() == [{"old"}, {"old"}]
    assert "stale: monte_carlo_draws" in caplog.text
    assert project.run(*changed) == ["monte_carlo_draws"]
    assert alternatives() == [{"new"}, {"new"}]


def test_a_commands_scenario_never_takes_the_place_of_the_studys(project, tmp_path):
    project.run()
    before, own = Manifest.read(project.store), project.folder / "scenarios" / "china-80.csv"
    (other := tmp_path / own.name).write_text("product,location,factor\nbauxite,GN,2\n")
    with pytest.raises(TradewindError, match="study has a scenario 'china-80' with other edits"):
        apply_scenario(project.store, other)
    assert apply_scenario(project.store, own) == "china-80"
    assert Manifest.read(project.store) == before

    own.write_text("product,location,factor\nbauxite,GN,3\n")
    apply_scenario(project.store, own)
    with open_snapshot(project.store) as snapshot:
        assert set(snapshot.read(SCENARIO_EDITS)["product"]) == {"bauxite"}
    with pytest.raises(TradewindError, match="with other edits"):
        apply_scenario(project.store, other)
