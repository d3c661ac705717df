import numpy as np
import polars as pl
import pytest

from tests.tradewind.regionalize.world import World
from tradewind.lca import scoring
from tradewind.lca.characterize import emission_factors, locate_factors
from tradewind.lca.solver import System, solve_scores
from tradewind.regionalize.non_traded import relevant_products
from tradewind.resources.study.geography import load_geography
from tradewind.tables.impact import FACTORS


def factors_of(flow, by_place):
    return pl.DataFrame([(0, flow, *item) for item in by_place.items()], schema=FACTORS.schema, orient="row")


@pytest.mark.parametrize(
    ("place", "factors", "expected"),
    [
        ("CA-NF", {"CA": 2, "RER": 3, None: 9}, (2, "CA", "country")),
        ("CA-NF", {"CA-NF": 1, "CA": 2}, (1, "CA-NF", "exact")),
        ("NO", {"RER": 3, "NORDEL": 4, None: 9}, (4, "NORDEL", "region")),
        ("Europe without Switzerland", {"RER": 3, "FR": 5, None: 9}, (3, "RER", "region")),
        ("NA", {"RER": 3, "GLO": 8, None: 9}, (9, None, "default")),
        ("RoW", {"RER": 3, "GLO": 8}, (8, "GLO", "default")),
        (None, {"RER": 3, None: 9}, (9, None, "default")),
        ("CL", {"RER": 3}, (0, None, "none")),
    ],
)
def test_the_nearest_factor_is_taken_and_its_rule_recorded(place, factors, expected):
    emissions = pl.DataFrame({"flow_id": ["SO2"], "location": pl.Series([place], dtype=pl.String)})
    table = factors_of("SO2", factors)
    located = locate_factors(emissions, table, load_geography())
    assert located.select("factor", "factor_location", "rule").rows() == [expected]
    assert emission_factors(emissions, table, located, 0)["factor"].to_list() == [expected[0]]


@pytest.fixture(scope="module")
def world():
    world = World()
    pumping = world.add("pumping", "tap water", "GLO", emits={"CO2": 1})
    water = world.market("tap water", "GLO", {pumping: 1, "self": 0.1})
    paint = world.add("mixing", "paint", "GLO", emits={"CO2": 0.001})
    world.add("mining", "ore", "GLO", {water: 1.8, paint: 1}, emits={"CO2": 3}, output=2.0)
    world.add("resting", "quiet", "GLO", emits={"noise": 1})
    return world


def test_a_method_with_only_default_factors_scores_located_flows(world):
    built = world.regionalize({"ore": {("FR", "DE"): 1}})
    system = System.of(built.processes, built.technosphere)
    impacts = scoring.characterize(
        system.output, built.biosphere, factors_of("CO2", {None: 1}), 1, load_geography()
    )
    scores = solve_scores(system, impacts.direct).values
    score = dict(zip(built.labels, scores[:, 0], strict=True))
    assert score["technology mix for tap water [FR]"] == pytest.approx(1 / 0.9)
    assert score["consumption market for ore [DE]"] == pytest.approx((3 + 2 + 0.001) / 2)
    assert score["pumping [FR]*"] == score["pumping [GLO]"] == 1
    assert score["resting [GLO]"] == 0
    assert scoring.residual_is_small(system, impacts.direct, scores).passed
    scores[built.labels.index("mixing [GLO]")] *= 1 + 1e-6
    assert not scoring.residual_is_small(system, impacts.direct, scores).passed


def test_relevant_products_are_those_whose_inputs_weigh_in_the_scores(world):
    originals = world.originals()
    scores = scoring.score_unregionalized(
        originals.inventory, factors_of("CO2", {None: 1}), 1, load_geography()
    )
    found = relevant_products(originals, np.asarray(scores), threshold=0.003)
    # Water is 2 of mining's 5.001, and mining one of four makers; paint stays below the threshold.
    assert found.select("product", "contribution").rows() == [("tap water", pytest.approx(2 / 5.001 / 4))]
