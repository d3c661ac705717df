"""What an analyst would check first in the built example."""

import polars as pl
import pytest

from tradewind.resources.store import open_snapshot
from tradewind.tables.impact import SCORES
from tradewind.tables.system import PROCESSES
from tradewind.tables.trade import PRODUCTION

SMELTER = "aluminium production, primary, ingot, prebake"


@pytest.fixture(scope="module")
def tables(example_store):
    with open_snapshot(example_store) as store:
        return {table: store.read(table) for table in (PROCESSES, PRODUCTION, SCORES)}


def scores(tables, category, **which):
    """By location."""
    of_category = tables[SCORES].filter(category=category).select("process_id", "score")
    chosen = tables[PROCESSES].filter(**which).join(of_category, on="process_id")
    return dict(chosen.select("location", "score").rows())


def test_china_smelts_most_and_the_netherlands_mine_no_bauxite(tables):
    aluminium = tables[PRODUCTION].filter(hs="760110").sort("tonnes", descending=True)
    assert aluminium["country"][0] == "CN"
    assert 0.5 < aluminium["tonnes"][0] / aluminium["tonnes"].sum() < 0.65
    assert tables[PRODUCTION].filter(pl.col("tonnes") > 0, hs="260600", country="NL").is_empty()


def test_production_rests_on_both_volumes_and_ratios(tables):
    at_home = tables[PRODUCTION].filter(pl.col("domestic_tonnes") > 0)
    assert set(at_home.filter("estimated")["hs"]) >= {"270900", "271121"}
    assert set(at_home.filter(~pl.col("estimated"))["hs"]) >= {"760110", "260600", "2701"}


def test_smelters_score_as_their_power_does(tables):
    climate = scores(tables, "climate change", name=SMELTER, kind="production")
    assert 3.5 < climate["NO"] < 5 < climate["AE"] < climate["CN"] < 18 < climate["IN"] < 25


def test_a_window_frame_carries_the_aluminium_of_its_country(tables):
    frames = scores(tables, "climate change", name="window frame production, aluminium")
    assert frames["DE"] < 0.8 * frames["CN"]


def test_irrigation_counts_where_the_crop_grows(tables):
    water = scores(tables, "water use", name="tomato production, fresh grade")
    # 0.07 m3 are drawn and 0.0245 returned, both at Spain's factor of 75; little else is used.
    assert water["ES"] == pytest.approx((0.07 - 0.0245) * 75, rel=0.01)


def test_every_kind_of_process_occurs(tables):
    kinds = {"original", "production", "consumption_market", "production_market", "technology_mix"}
    assert set(tables[PROCESSES]["kind"]) == kinds
