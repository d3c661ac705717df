"""The same matrices, given to bw2calc, bw2analyzer and bw_graph_tools."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from tradewind import open_store

pytestmark = pytest.mark.filterwarnings("ignore")
CLOSE = 1e-7

# To Brightway each pair of flow and place is a flow of its own. Its factor is looked up here, in SQL.
EMISSIONS = """
SELECT b.process_key, b.flow_id, b.location, b.amount, coalesce(l.factor, f.factor, 0) AS factor,
       dense_rank() OVER (ORDER BY b.flow_id, b.location) - 1 AS row
FROM biosphere b
LEFT JOIN (FROM located_factors WHERE category_key = $1) l
       ON l.flow_id = b.flow_id AND l.location IS NOT DISTINCT FROM b.location
LEFT JOIN (FROM factors WHERE category_key = $1 AND location IS NULL) f ON f.flow_id = b.flow_id
"""


def brightway_lca(processes, inputs, emissions, demand):
    import bw2calc
    import bw_processing as bwp

    package = bwp.create_datapackage(sum_inter_duplicates=True)

    def add(matrix, rows, columns, amounts, **more):
        indices = np.array(list(zip(rows, columns, strict=True)), bwp.INDICES_DTYPE)
        package.add_persistent_vector(
            matrix=f"{matrix}_matrix", indices_array=indices, data_array=np.array(amounts), **more
        )

    add("technosphere", processes.process_key, processes.process_key, processes.output_amount)
    add(
        "technosphere",
        inputs.supplier_key,
        inputs.process_key,
        inputs.amount,
        flip_array=np.ones(len(inputs), bool),
    )
    add("biosphere", emissions.row, emissions.process_key, emissions.amount)
    flows = emissions.drop_duplicates("row")
    add("characterization", flows.row, flows.row, flows.factor)
    lca = bw2calc.LCA(demand, data_objs=[package])
    lca.lci()
    lca.lcia()
    return lca


@pytest.fixture(
    scope="module",
    params=[
        ("example_store", "climate change"),
        ("example_store", "water use"),
        ("uslci_store", "climate change"),
        ("uslci_store", "acidification"),
    ],
    ids="-".join,
)
def case(request):
    fixture, category = request.param
    with open_store(request.getfixturevalue(fixture)) as store:
        processes = store.table("processes")
        [key] = store.sql("SELECT category_key FROM categories WHERE category = ?", [category]).category_key
        markets = processes[(processes.kind == "consumption_market") & (processes.location == "DE")]
        chosen = markets.sort_values("name").iloc[[0, -1]]
        emissions = store.sql(EMISSIONS, [key])
        demand = dict(zip(chosen.process_key, (2.0, 30.0), strict=True))
        yield SimpleNamespace(
            store=store,
            category=category,
            unit=dict(zip(chosen.process_id, demand.values(), strict=True)),
            processes=processes,
            flows=emissions.drop_duplicates("row").sort_values("row").reset_index(drop=True),
            lca=brightway_lca(processes, store.table("technosphere"), emissions, demand),
        )


def assert_same(ours, theirs):
    ours, theirs = ours.align(theirs, fill_value=0)
    assert theirs.abs().max() > 0
    np.testing.assert_allclose(ours, theirs, rtol=CLOSE, atol=1e-10 * theirs.abs().max())


def test_score(case):
    assert case.store.score(case.unit, case.category).score.item() == pytest.approx(case.lca.score, rel=CLOSE)


def test_inventory(case):
    theirs = case.flows.assign(amount=np.ravel(case.lca.inventory.sum(axis=1)))
    ours = case.store.inventory(case.unit)
    assert_same(
        *(rows.fillna({"location": ""}).set_index(["flow_id", "location"]).amount for rows in (ours, theirs))
    )


@pytest.mark.parametrize("by", ["process", "product", "flow", "location", "country"])
def test_contributions(case, by):
    matrix = case.lca.characterized_inventory
    if by in ("process", "product"):
        rows = case.processes.assign(score=np.ravel(matrix.sum(axis=0)))
    else:
        rows = case.flows.assign(score=np.ravel(matrix.sum(axis=1))).fillna({"location": "unknown"})
        rows["country"] = [place[:2] if place[2:3] == "-" else place for place in rows.location]
    label = {"process": "process_id", "flow": "flow_id"}.get(by, by)
    ours = case.store.contributions(case.unit, case.category, by=by)
    assert_same(ours.set_index(label).score, rows.groupby(label).score.sum())
    assert ours.score.sum() == pytest.approx(case.lca.score, rel=CLOSE)


def test_ranking_and_concentration(case, tmp_path, monkeypatch):
    monkeypatch.setenv("BRIGHTWAY2_DIR", str(tmp_path))
    from bw2analyzer import ContributionAnalysis
    from bw2analyzer.econ import concentration_ratio, herfindahl_index

    top = ContributionAnalysis().top_processes(case.lca.characterized_inventory, limit=5)
    ours = case.store.contributions(case.unit, case.category).head(5)
    assert list(ours.process_id) == list(case.processes.process_id[top[:, 1].astype(int)])
    np.testing.assert_allclose(ours.score, top[:, 0], rtol=CLOSE)

    case.store.report(case.unit, tmp_path / "report.json", case.category)
    report = json.loads((tmp_path / "report.json").read_text(encoding="utf-8"))["contribution"]
    cells = case.lca.characterized_inventory.data
    assert report["concentration"] == pytest.approx(concentration_ratio(cells), rel=1e-6)
    assert report["herfindahl"] == pytest.approx(herfindahl_index(cells, normalize=False), rel=1e-6)


def test_unrolled_tree(case, tmp_path, monkeypatch):
    monkeypatch.setenv("BRIGHTWAY2_DIR", str(tmp_path))
    from bw_graph_tools import AssumedDiagonalGraphTraversal, GraphTraversalSettings

    walk = AssumedDiagonalGraphTraversal(case.lca, GraphTraversalSettings(cutoff=0.03, max_calc=1000))
    walk.traverse()
    theirs = sorted(
        (case.processes.process_id[node.activity_index], node.cumulative_score, node.direct_emissions_score)
        for node in walk.nodes.values()
        if node.unique_id >= 0
    )
    tree = case.store.unroll(case.unit, case.category, cutoff=0.03).iloc[1:]
    ours = sorted(zip(tree.process_id, tree.cum, tree.ind, strict=True))
    assert len(ours) > 3
    assert [row[0] for row in ours] == [row[0] for row in theirs]
    np.testing.assert_allclose([row[1:] for row in ours], [row[1:] for row in theirs], rtol=CLOSE)


def test_graph_nodes(case):
    nodes, _ = case.store.traverse(case.unit, case.category, cutoff=0.01)
    nodes, lca = nodes.iloc[1:], case.lca
    made = lca.supply_array * case.processes.output_amount.to_numpy()
    assert len(nodes) > 3
    np.testing.assert_allclose(nodes.amount, made[nodes.node], rtol=CLOSE)
    np.testing.assert_allclose(
        nodes.ind, np.ravel(lca.characterized_inventory.sum(axis=0))[nodes.node], rtol=CLOSE
    )
