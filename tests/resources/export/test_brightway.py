"""bw2calc's scores on each kind of export equal Tradewind's."""

import math
import os

import polars as pl
import pytest

import tradewind
from tests.support import tradewind_cli
from tradewind.errors import TradewindError
from tradewind.lca.extract import PARAMETERS, with_distributions
from tradewind.resources.store import open_snapshot
from tradewind.resources.store.overlay import with_scenario
from tradewind.tables.impact import SCORES
from tradewind.tables.system import PROCESSES


def sample(store, scenario=None):
    """The stored scores of some processes of each kind, waste treatment included."""
    with (
        open_snapshot(store) as baseline,
        with_scenario(baseline, scenario) if scenario else open_snapshot(store) as snapshot,
    ):
        processes = snapshot.read(PROCESSES).filter(
            pl.int_range(pl.len()).over("kind", pl.col("output_amount") < 0) < 2
        )
        return snapshot.read(SCORES).join(processes, on="process_id", how="semi")


def assert_scores_in_project(bd, project, expected):
    import bw2calc

    bd.projects.set_current(project)
    for (method, category), scores in expected.group_by("method", "category"):
        nodes = [bd.get_node(database="tradewind", code=code) for code in scores["process_id"]]
        lca = bw2calc.LCA({nodes[0]: 1}, ("tradewind", method, category))
        lca.lci(), lca.lcia()
        for node, score in zip(nodes, scores["score"], strict=True):
            lca.lcia(demand={node.id: 1})
            assert lca.score == pytest.approx(score, rel=1e-6, abs=1e-12)


def test_a_project_scores_alike_as_written_and_as_brightway_processes_it_again(bd, example_store):
    tradewind.export_brightway(example_store, "whole")
    assert_scores_in_project(bd, "whole", sample(example_store))
    assert bd.Database("tradewind").search("window frame")
    for end in ("input", "output"):
        query = f"EXPLAIN QUERY PLAN SELECT * FROM exchangedataset WHERE {end}_database=1 AND {end}_code=2"
        assert "USING INDEX" in bd.backends.sqlite3_lci_db.execute_sql(query).fetchone()[-1]
    assert any(flow["name"].endswith(", NO") for flow in bd.Database("tradewind biosphere"))
    for made in [*map(bd.Database, bd.databases), *map(bd.Method, bd.methods)]:
        made.process()
    assert_scores_in_project(bd, "whole", sample(example_store))


def test_copies_have_their_templates_distributions_in_edges_and_arrays_alike(bd, example_store):
    import bw2calc

    tradewind.export_brightway(example_store, "uncertain")
    bd.projects.set_current("uncertain")
    with open_snapshot(example_store) as snapshot:
        copies = snapshot.read(PROCESSES).filter(kind="production", template_id="ingot-prebake-CN")
    smelter = bd.get_node(database="tradewind", code=copies["process_id"][0])
    [carbon] = [edge for edge in smelter.biosphere() if edge.input["name"] == "Carbon dioxide, fossil"]
    [alumina] = [edge for edge in smelter.technosphere() if edge["amount"] == 1.93]
    for edge, gsd in ((carbon, 1.05), (alumina, 1.03)):  # as in the example's tables
        expected = {"uncertainty type": 2, "loc": math.log(edge["amount"]), "scale": math.log(gsd)}
        assert {key: edge[key] for key in expected} == pytest.approx(expected)

    def drawn():
        lca = bw2calc.LCA({smelter: 1}, use_distributions=True, seed_override=1)
        lca.load_lci_data()
        [group] = lca.technosphere_mm.groups
        rows = group.get_resource_by_suffix("indices").tolist()
        return sorted(zip(rows, map(repr, group.get_resource_by_suffix("distributions")), strict=True))

    written = drawn()
    bd.Database("tradewind").process()
    assert drawn() == written


@pytest.mark.parametrize(
    ("source", "amount", "expected"),
    [
        ((4, 2, math.log(4), 0.3, None, 8), -1, (2, 0, 0.3, -2, None)),
        ((4, 3, 4, 1, None, None), 2, (3, 2, 0.5, None, None)),
        ((4, 5, 3, None, 2, 6), -2, (5, -1.5, None, -3, -1)),
        ((4, 2, math.log(4), 0.3, None, None), 0, (None,) * 5),
    ],
)
def test_a_distribution_is_scaled_with_its_amount(source, amount, expected):
    sources = pl.DataFrame([source], ["amount", "uncertainty_type", *PARAMETERS], orient="row")
    edges = pl.DataFrame({"amount": [amount, 7.0], "exchange_key": [0, None]}, strict=False)
    described = with_distributions(edges, sources.cast(dict.fromkeys(["amount", *PARAMETERS], pl.Float64)))
    assert described.drop(edges.columns).rows() == [expected, (None,) * 5]


def test_a_cut_supply_chain_of_a_scenario_keeps_its_scores(bd, example_store):
    with open_snapshot(example_store) as snapshot:
        market = snapshot.read(PROCESSES).filter(kind="production_market", hs="760110")["process_id"].item()
        with with_scenario(snapshot, "china-80") as edited:
            expected = edited.read(SCORES).filter(process_id=market)
    flags = ["--project", "chain", "--process", market, "--max-processes", 40, "--scenario", "china-80"]
    done = tradewind_cli("export", "brightway", *flags, "--store", example_store, env=os.environ)
    assert done.stdout == ""
    assert_scores_in_project(bd, "chain", expected)
    assert len(bd.Database("tradewind")) == 40


def test_nothing_is_replaced_unasked_and_a_failure_changes_nothing(bd, example_store, monkeypatch):
    def contents():
        return {file: file.read_bytes() for file in bd.projects.dir.rglob("*") if file.is_file()}

    def fail(*_):
        raise OSError(28, "No space left on device")

    tradewind.export_brightway(example_store, "kept")
    bd.projects.set_current("kept")
    bd.Database("mine").register()
    before = contents()
    with pytest.raises(TradewindError, match="Use --replace"):
        tradewind.export_brightway(example_store, "kept")
    with pytest.raises(TradewindError, match="of its own named 'mine'"):
        tradewind.export_brightway(example_store, "kept", "mine", replace=True)
    with monkeypatch.context() as patch:
        patch.setattr("tradewind.resources.export.brightway.into_project.write_method", fail)
        for project in ("kept", "never made"):
            with pytest.raises(TradewindError, match="No space left"):
                tradewind.export_brightway(example_store, project, scenario="china-80", replace=True)
    assert "never made" not in bd.projects
    assert contents() == before
    tradewind.export_brightway(example_store, "kept", scenario="china-80", replace=True)
    assert_scores_in_project(bd, "kept", sample(example_store, "china-80"))


def test_datapackages_score_alike_on_us_lci(bd, uslci_store, tmp_path):
    import bw2calc

    tradewind.export_brightway(uslci_store, datapackages=tmp_path / "out")
    ids = dict(
        pl.read_csv(tmp_path / "out" / "processes.csv", infer_schema_length=None)
        .select("process_id", "id")
        .rows()
    )
    files = dict(pl.read_csv(tmp_path / "out" / "methods.csv").select("category", "file").rows())
    for row in (
        sample(uslci_store)
        .filter(pl.col("category").is_in(["climate change", "acidification"]))
        .iter_rows(named=True)
    ):
        packages = [tmp_path / "out" / name for name in ("inventory.zip", files[row["category"]])]
        lca = bw2calc.LCA({ids[row["process_id"]]: 1}, data_objs=packages)
        lca.lci(), lca.lcia()
        assert lca.score == pytest.approx(row["score"], rel=1e-6, abs=1e-12)
    with pytest.raises(TradewindError, match="--replace"):
        tradewind.export_brightway(uslci_store, datapackages=tmp_path / "out")
