import numpy as np
import polars as pl
import pytest

from tests.tradewind.audit.scored import scored
from tests.tradewind.regionalize.world import POWER, World
from tradewind.audit import topics
from tradewind.audit.caveats import category_warnings
from tradewind.audit.findings import by_weight, coverage_findings
from tradewind.audit.moves import Moves
from tradewind.coverage import Coverage
from tradewind.resources.analysis.warnings import findings_of, warnings_of
from tradewind.tables.impact import CATEGORIES
from tradewind.tables.inventory import UNLINKED_INPUTS


def moves_of(before, after, category="climate change", **columns):
    size = len(before)
    names = [f"good {key}" for key in range(size)]
    described = {"process_id": names, "name": names, "product": names, "location": "FR", "unit": "kg"}
    processes = pl.DataFrame(described | {"kind": "original", "output_amount": 1.0} | columns)
    categories = pl.DataFrame([("invented", category, "kg", 0)], CATEGORIES.schema, orient="row")
    return Moves(processes, categories, np.array([before], float), np.array([after], float), np.arange(size))


def listed(moves):
    return dict(moves.table.group_by("topic").agg("process_id").iter_rows())


def test_each_large_move_is_of_one_kind():
    moves = moves_of([1, 1, 1, 1, 1, 1, 1e-18, 0], [0, -0.5, 3.1, 0.2, 2.9, 1, -1e-18, 0])
    assert listed(moves) == {
        topics.ZERO: ["good 0"],
        topics.SIGN: ["good 1"],
        topics.THREEFOLD: ["good 3", "good 2"],
    }
    found = by_weight(moves.findings())
    assert found.select("topic", "count").rows() == [
        (topics.ZERO, 1),
        (topics.SIGN, 1),
        (topics.THREEFOLD, 2),
    ]
    assert "good 3 [FR], from 1 to 0.2" in found["finding"][2]


def test_a_category_moves_as_a_whole_only_if_most_scores_move_one_way():
    [whole] = moves_of([1, 2, 3, 4], [0.4, 0.8, 1.2, 2]).findings()
    assert whole["topic"].item() == topics.WHOLE_CATEGORY
    assert "climate change (the median score is 0.4 times" in whole["finding"].item()
    assert moves_of([1] * 5, [0.5, 0.6, 2, 2, 2]).findings() == []


@pytest.mark.parametrize(
    ("category", "expected"), [("water use", ["good 0"]), ("freshwater ecotoxicity", None)]
)
def test_negative_water_use_is_of_goods_and_not_of_waste_water(category, expected):
    moves = moves_of([-1, -1, 1], [-1, -1, 1], category, output_amount=[1.0, -1.0, 1.0])
    assert listed(moves).get(topics.NEGATIVE_WATER) == expected


def test_only_weighty_topics_of_coverage_are_findings():
    coverage = Coverage()
    coverage.add("unlinked input", "", pl.DataFrame({"subject": list("abbcde")}))
    coverage.add_one("flow converted", "", "lead (kg)")
    coverage.add_one("quantity imputed", "", "760110")
    found = by_weight(coverage_findings(coverage.frame()))
    assert found.select("topic", "count").rows() == [("flow converted", 1), ("unlinked input", 6)]
    assert found["finding"][1].endswith(": b; a; c; and 2 more.")


def test_a_warning_on_a_category_is_not_given_for_one_with_a_shorter_name():
    coverage = Coverage()
    coverage.add_one("category without a flow", "", "EF: climate change: fossil")
    rows = [("EF", "climate change", "kg", 0), ("EF", "climate change: fossil", "kg", 1)]
    assert list(category_warnings(coverage.frame(), pl.DataFrame(rows, CATEGORIES.schema, orient="row"))) == [
        1
    ]


def warned(reader, built, label):
    return " ".join(warnings_of(reader, [{built.labels.index(label): 1.0}], reader.categories.to_dicts()))


def test_a_copy_has_its_templates_gaps_but_not_those_of_a_supplier_that_it_left(tmp_path):
    world = World()
    grid = world.market(POWER, "GLO", emits={"co2": 0.7, "argon": 1}, unit="kilowatt hour")
    world.market(POWER, "FR", emits={"co2": 0.6}, unit="kilowatt hour")
    works = world.add("smelting", "steel", "GLO", {grid: 1})
    built = world.regionalize({"steel": {("FR", "FR"): 1}})
    lime = {"process_id": works, "name": "lime", "amount": 1.0, "unit": "kg", "reason": "None makes it."}
    unlinked = UNLINKED_INPUTS.conform(pl.DataFrame([lime]))
    reader = scored(built, tmp_path, more={UNLINKED_INPUTS: unlinked})
    assert "argon" in warned(reader, built, "smelting [GLO]")
    assert "lime, in smelting [GLO]" in (market := warned(reader, built, "consumption market for steel [FR]"))
    assert "argon" not in market
    assert warned(reader, built, f"market for {POWER} [FR]") == ""


def test_a_loop_that_only_regionalizing_closes_is_found(tmp_path):
    world = World()
    grid = world.market(POWER, "GLO", emits={"co2": 0.7}, unit="kilowatt hour")
    works = world.add("smelting", "steel", "GLO", {grid: 4}, {"co2": 1})
    world.market(POWER, "FR", {works: 0.5}, unit="kilowatt hour")
    built = world.regionalize({"steel": {("FR", "FR"): 1}})
    reader = scored(built, tmp_path)
    assert findings_of(reader)["topic"][0] == topics.LOOP
    assert "a gain of 2 through" in warned(reader, built, "smelting [FR]*")
    assert warned(reader, built, "smelting [GLO]") == ""
