"""Hand calculations and invariants on small systems."""

import numpy as np
import polars as pl
import pytest
from scipy.sparse import csr_array

from tradewind.errors import TradewindError
from tradewind.lca.contributions import group_impacts, groupings_add_up, largest
from tradewind.lca.reliance import share_through, weak_spots
from tradewind.lca.solver import System
from tradewind.lca.supply import Supplies
from tradewind.lca.traversal import Chain, traverse, unroll


def chain_of(output, inputs, direct, demand):
    """The chain and its runs, by dense algebra."""
    output, inputs, direct = (np.array(values, float) for values in (output, inputs, direct))
    matrix = np.diag(output) - inputs
    wanted = np.array([demand.get(key, 0) for key in range(len(output))])
    chain = Chain(
        System(output, csr_array(inputs), str),
        demand,
        np.linalg.solve(matrix, output * direct).round(13),
        direct,
    )
    return chain, np.linalg.solve(matrix.T, wanted).round(13)


@pytest.fixture
def diamond():
    """0 takes 1 and 2, which both take 3. Scores per unit: 10 + 2 * 4 + 7 = 25, 4, 7 and 1."""
    inputs = [[0, 2, 1, 0], [0, 0, 0, 6], [0, 0, 0, 5], [0, 0, 0, 0]]
    return chain_of([1, 2, 1, 1], inputs, [10, 1, 2, 1], {0: 1.0})


def test_each_process_is_visited_once_and_largest_first(diamond):
    nodes, edges = traverse(*diamond, cutoff=0)
    assert nodes.rows() == [(-1, 1, 25, 0), (0, 1, 25, 10), (1, 2, 8, 2), (3, 11, 11, 11), (2, 1, 7, 2)]
    assert edges.rows() == [
        (-1, 0, 1, 1, 25),
        (0, 1, 2, 2, 8),
        (0, 2, 1, 1, 7),
        (1, 3, 6, 3, 6),
        (2, 3, 5, 5, 5),
    ]


def test_cutoff_and_limit(diamond):
    assert traverse(*diamond, cutoff=0.3)[0]["process_key"].to_list() == [-1, 0, 1, 3]
    assert unroll(diamond[0], 0, 99)["cum"].to_list() == [25, 25, 8, 7, 6, 5]
    assert unroll(diamond[0], 0, 2)["process_key"].to_list() == [-1, 0, 1]


@pytest.mark.parametrize("cutoff", [-0.1, 1, float("nan")])
def test_cutoff_is_a_share(diamond, cutoff):
    with pytest.raises(TradewindError, match="cutoff"):
        traverse(*diamond, cutoff=cutoff)


def test_own_use_and_waste_treatment():
    chain, runs = chain_of([1, -1], [[0.1, -0.9], [0, 0]], [0.9, -2], {0: 1.0})
    nodes, _ = traverse(chain, runs, 0)
    np.testing.assert_allclose(nodes.rows(), [(-1, 1, 3, 0), (0, 1 / 0.9, 3, 1), (1, -1, 2, 2)])


@pytest.mark.parametrize("seed", range(10))
def test_a_node_is_its_own_impact_plus_its_edges(seed):
    random = np.random.default_rng(seed)
    inputs = random.uniform(-0.05, 0.15, (8, 8)) * (random.random((8, 8)) < 0.5)
    chain, runs = chain_of(random.choice([1, 2, -1], 8), inputs, random.normal(size=8), {0: 2.0, 3: -1.0})
    nodes, edges = traverse(chain, runs, 0)
    for key, _, cum, ind in nodes.rows():
        assert ind + edges.filter(to=key)["impact"].sum() == pytest.approx(cum)
    assert nodes["ind"].sum() == pytest.approx(chain.total)
    assert unroll(chain, 0, 50).height <= 51


@pytest.mark.parametrize(("marked", "share"), [([], 0), ([1], 8 / 25), ([1, 3], 13 / 25), ([0, 1], 1)])
def test_reliance_counts_nothing_twice(diamond, marked, share):
    assert share_through(*diamond, np.isin(range(4), marked)) == pytest.approx(share)


def test_weak_spots():
    processes = pl.DataFrame(
        [
            ("production", "1", "FR", "fallback"),
            ("production", "1", "DE", "RoW"),
            ("production", None, "DE", "own"),
            ("consumption_market", "1", "FR", "GLO"),
        ],
        ["kind", "hs", "location", "template_rule"],
        orient="row",
    )
    production = pl.DataFrame({"hs": "1", "country": ["FR", "DE"], "estimated": [True, False]})
    found = {name: np.flatnonzero(mask).tolist() for name, mask in weak_spots(processes, production).items()}
    assert found == {"estimated": [0], "fallback": [0], "generic": [1]}


@pytest.mark.parametrize("by", ["process", "flow", "product", "country", "location"])
def test_empty_labels_still_add_up(by):
    processes = pl.DataFrame({"process_id": ["a", "b"], "name": "", "location": "", "product": ["", "x"]})
    flows = pl.DataFrame({"flow_id": ["f", "g"], "name": "", "compartment": ""})
    places = [None, "", "CA-QC", "CA", "UN-OCEANIA"]
    impacts = pl.DataFrame(
        {
            "process_key": [0, 0, 1, 1, 1],
            "flow_id": list("fgfgf"),
            "location": places,
            "score": [1.0, 2, 4, 8, -16],
        }
    )
    groups = group_impacts(impacts, by, processes, flows)
    assert groups["score"].sum() == largest(groups, 1)["score"].sum() == -1
    if by == "country":
        assert groups.select(by, "score").rows() == [("UN-OCEANIA", -16), ("CA", 12), ("", 2), ("unknown", 1)]


@pytest.mark.parametrize(("parts", "holds"), [([1.0, 2.0], True), ([1.0, 2.1], False)])
def test_the_check_on_groupings(parts, holds):
    unit = {"alternative": "a", "category_key": 0}
    contributions = pl.DataFrame(unit | {"grouped_by": "flow", "score": parts})
    assert groupings_add_up(pl.DataFrame(unit | {"score": [3.0]}), contributions).passed is holds


def test_supplies_inside_and_outside_the_first_chain(diamond):
    supplies = Supplies(diamond[0].system)
    for demand, runs in (
        ({1: 2.0}, [0, 1, 0, 6]),
        ({3: 1.0}, [0, 0, 0, 1]),
        ({0: 1.0, 3: 1.0}, [1, 1, 1, 12]),
    ):
        np.testing.assert_allclose(supplies.runs(demand), runs)
