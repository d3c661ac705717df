import numpy as np
import polars as pl
import pytest

from tradewind.report import charts
from tradewind.report.maps import WorldMap, scale_of_parts, scale_of_scores
from tradewind.report.sankey import sankey
from tradewind.report.scenario import scenario_parts
from tradewind.report.text import percent


@pytest.mark.parametrize(
    ("values", "limits"),
    [
        (np.linspace(4.146, 21.85, 50), [5, 7.5, 10, 12.5, 15, 17.5, 20]),
        (np.linspace(0.03762, 0.03906, 50), [0.036, 0.038, 0.04, 0.042]),
        (np.geomspace(0.05322, 80, 50), [0.1, 0.3, 1, 3, 10, 30]),
        ([7.0] * 5, []),
        ([0.0] * 50 + [10.0], [-0.5, 0, 0.5, 1]),
    ],
)
def test_a_scale_has_round_limits(values, limits):
    assert scale_of_scores(values).limits == limits


def test_any_scale_orders_its_shades_and_has_short_limits():
    random = np.random.default_rng(0)
    for _ in range(200):
        values = (
            random.lognormal(0, random.uniform(0.01, 6), 20) - random.integers(3)
        ) * 10.0 ** random.integers(-12, 9)
        for scale in (scale_of_scores(values), scale_of_parts(values)):
            assert scale.limits == sorted(set(scale.limits))
            assert len(set(scale.shades)) == len(scale.limits) + 1
            assert all(float(f"{limit:.5g}") == limit for limit in scale.limits)


def test_credits_have_their_own_colour_and_no_place_is_lost():
    values = {"FR": 9.0, "BH": 0.1, "NA": -1.0, "RoW": 5.0}
    drawn = WorldMap(values, scale_of_parts(values.values()))
    assert drawn.elsewhere == {"RoW": 5.0}
    assert drawn.scale.limits == [0, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3]
    assert drawn.scale.shade(-1.0) == drawn.scale.shades[0] != drawn.scale.shade(0)


def test_a_small_share_does_not_read_as_zero():
    assert [percent(share, signed=True) for share in (0, 1e-7, -0.0003, 0.25)] == [
        "0%",
        "≈0%",
        "-0.03%",
        "+25.0%",
    ]


def test_the_waterfall_leads_from_one_score_to_the_other():
    causes = pl.DataFrame({"cause": ["heat", "none", "power"], "change": [2.0, 0.0, -6.0], "meaning": "m"})
    steps = [(bar.entry.label, bar.entry.value, bar.left, bar.width) for bar in charts.waterfall(causes, 6.0)]
    assert steps == [
        ("Unregionalized", 10, 0, 100),
        ("Power", -6, 40, 60),
        ("Heat", 2, 40, 20),
        ("Score", 6, 0, 60),
    ]


def tree(*rows):
    nodes = [(-1, None, "functional unit", rows[0][3], 0.0), *rows]
    frame = pl.DataFrame(nodes, ["node", "parent", "name", "cum", "ind"], orient="row")
    return frame.with_columns(location=pl.lit("DE"))


def test_one_to_one_steps_are_drawn_as_one():
    drawn = sankey(
        tree(
            (0, -1, "chair", 10.0, 1.0),
            (1, 0, "market", 6.0, 0.1),
            (2, 1, "transformer", 5.9, 0.0),
            (3, 2, "plant", 5.9, 5.0),
            (4, 0, "sawmill", 3.0, 2.0),
            (5, 4, "forest", 1.0, 1.0),
        )
    )
    assert [(step.name, step.depth, step.score, step.own, len(step.through)) for step in drawn.steps] == [
        ("chair", 0, 10, 1, 0),
        ("plant", 1, 6, 5.1, 2),
        ("sawmill", 1, 3, 2, 0),
        ("forest", 2, 1, 1, 0),
    ]


def test_no_label_meets_another_step():
    random = np.random.default_rng(1)
    for _ in range(30):
        rows = [(0, -1, "root", 1.0, 0.1)]
        for node in range(1, 50):
            parent = rows[random.integers(node)]
            rows.append(
                (
                    node,
                    parent[0],
                    "word " * random.integers(1, 20),
                    parent[3] * random.uniform(-0.2, 0.6),
                    0.0,
                )
            )
        drawn = sankey(tree(*rows))
        for depth in {step.depth for step in drawn.steps}:
            column = [step for step in drawn.steps if step.depth == depth]
            edges = [y for step in column for y in (step.y - step.label_height, step.y + step.height)]
            assert np.diff([-1, *edges, drawn.height + 1]).min() > 0
            assert column[0].x + drawn.step_width <= drawn.width


def test_a_scenario_lists_no_change_that_reads_as_zero():
    names = {name: ["a", "b"] for name in ("process_id", "name", "product", "location", "kind", "per")}
    scores = pl.DataFrame(names | {"baseline": [1.0, 1.0], "score": [1.1, 1.00001], "percent": [10.0, 0.001]})
    log = scores.select(
        "name", "product", "location", "kind", unit="per", old_volume=1, new_volume=2, factor=2
    )
    parts = scenario_parts(log, pl.DataFrame(schema={"market_id": pl.String}), scores)
    assert [bar.entry.label for bar in parts["products"]] == ["a"]
    assert (parts["moved"], parts["barely_moved"]) == (1, 1)
