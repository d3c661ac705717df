"""Adjustments, on invented wheat and invented statistics."""

import numpy as np
import polars as pl
import pytest

from tests.tradewind.audit.scored import scored
from tests.tradewind.regionalize.world import World
from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.national.scaling import adjusted_links
from tradewind.regionalize.relinking import technosphere_of
from tradewind.regionalize.spatialization import locate_emissions
from tradewind.resources.analysis.audit import audit
from tradewind.resources.analysis.montecarlo import simulate
from tradewind.resources.sources.national.harvests import read_harvests
from tradewind.resources.sources.national.recipes import study_adjustments
from tradewind.resources.study import load_study
from tradewind.tables.national import ADJUSTMENTS

LAND, N2O, UREA, RIVER = "Occupation, annual crop", "Dinitrogen monoxide", "urea", "Water, river"
HEADER = "product,location,exchange,factor,compartment\n"
FILES = {
    "yields.csv": "item,country,hectares,tonnes\nWheat,US,10,40\nWheat,IN,30,60\n"
    "Wheat,CN,10,50\nWheat,AU,50,50\n",
    "ifa.csv": "Crop,Country,FUBC_report_number,Aver_N_rate_kg_ha\nWheat,USA,9,80\nWheat,India,9,120\n"
    "Wheat,China,3,999\n",
    "blue.csv": "fips,spam_crop,blue_m3_per_t\nUS,whea,100\nIN,whea,5000\nCH,whea,400\nAS,whea,0\n",
}
CROPS = "crops = { yields = 'yields.csv', fertiliser = 'ifa.csv', blue_water = 'blue.csv' }"


class Farm:
    def __init__(self, folder, keys, files, places=("US",)):
        world = World()
        inputs = {world.add(name, name, "GLO", emits={"co2": 1}): 0.1 for name in (UREA, "tillage", "drying")}
        for place in places:
            emits = {LAND: 2, N2O: 0.001, RIVER: 50, "Water": 20, "co2": 0.2, "Urea": 1}
            world.add("farming", "wheat", place, inputs, emits)
        for name, text in files.items():
            (folder / name).write_text(text)
        (folder / "study.toml").write_text(f"inventory.path = '.'\n[regionalize]\n{keys}")
        trade = {"wheat": {(origin, "FR"): 1 for origin in ("US", "IN", "CN", "AU")}}
        self.built = built = world.regionalize(trade, dropped=["AU"])
        coverage, traded = Coverage(), pl.DataFrame({"product": ["wheat"], "hs": ["100199"]})
        self.table = study_adjustments(load_study(folder), built.originals, built.processes, traded, coverage)
        built.links = adjusted_links(built.links, built.processes, self.table)
        built.technosphere = technosphere_of(built.links, built.processes)
        built.biosphere = locate_emissions(built.originals.inventory, built.processes, None, self.table)
        built.coverage = coverage.frame()

    def factors(self, place):
        return dict(self.table.filter(location=place).select("exchange", "factor").rows())


def with_table(folder, rows):
    return Farm(folder, "adjustments = 'a.csv'", {"a.csv": HEADER + rows})


def test_only_the_named_exchanges_of_that_copy_change_and_the_audit_says_so(tmp_path):
    farm = with_table(tmp_path, "wheat,India,urea,3,\nwheat,IN,CO2,50%,\n")
    built, scores = farm.built, farm.built.scores(lambda flow, _: flow == "co2")
    assert [scores[f"farming [{place}]*"] for place in ("IN", "CN")] == pytest.approx([0.6, 0.5])
    reader = scored(built, tmp_path, more={ADJUSTMENTS: farm.table})
    market = built.labels.index("consumption market for wheat [FR]")
    causes = audit(reader, {market: 1.0}).causes.filter(pl.col("change") != 0)
    assert dict(causes.select("cause", "change").rows()) == pytest.approx({"adjustments": 0.1 / 4})
    drawn = simulate(reader.snapshot, {"": {market: 1.0}}, [0], draws=1, seed=0, coverage=Coverage())
    assert drawn["score"].item() == pytest.approx(0.525)


def test_an_exact_row_overrules_a_wildcard(tmp_path):
    farm = with_table(tmp_path, "wheat,IN,*,2,technosphere\nwheat,IN,drying,0,\n")
    assert farm.factors("IN") == {UREA: 2, "tillage": 2, "drying": 0}


def test_what_is_bounded_left_alone_or_unbalanced_is_counted(tmp_path):
    rows = f'wheat,IN,urea,1000,\nwheat,US,urea,2,\nwheat,BR,urea,2,\nwheat,CN,"{RIVER}",2,\nurea,IN,co2,2,\n'
    farm = with_table(tmp_path, rows)
    assert (farm.factors("IN"), farm.factors("US")) == ({UREA: 20}, {})
    assert farm.built.counted("adjustment bounded") == {"wheat [IN]": 1}
    assert farm.built.counted("adjustment of an own data set") == {"wheat [US]": 1}
    assert farm.built.counted("adjustment without a copy") == {"wheat [BR]": 1}
    assert farm.built.counted("water balance changed") == {"wheat [CN]": 1}
    assert farm.built.counted("adjustment not used") == {"urea": 1}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("wheat,IN,tilage,2,", "row 2: .*Did you mean 'tillage'"),
        ("wheat,IN,UREA,2,", "both an input and a flow"),
        ("wheat,IN,urea,-0.2,", "negative"),
        ("wheat,IN,urea,2,\nwheat,India,urea,3,", "row 3: repeats"),
    ],
)
def test_a_mistake_is_named(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        with_table(tmp_path, rows)


def test_crop_statistics_are_relative_to_the_templates_country(tmp_path):
    farm = Farm(tmp_path, CROPS, FILES)
    # The world grows a tonne on 0.5 ha, so 25 kg of its nitrogen are no fertiliser.
    assert farm.factors("IN") == pytest.approx(
        {LAND: 2, "tillage": 2, UREA: 60 / 20, N2O: 85 / 45, RIVER: 20, "Water": 20}
    )
    assert farm.factors("CN") == pytest.approx({LAND: 0.8, "tillage": 0.8, RIVER: 4, "Water": 4})
    assert farm.factors("RoW") == pytest.approx({LAND: 4, "tillage": 4, RIVER: 0, "Water": 0})
    assert farm.factors("US") == {}
    assert farm.built.counted("crop statistic missing")["wheat: nitrogen"] == 2
    assert farm.built.counted("water balance changed") == {}


def test_the_rest_of_the_world_leaves_out_countries_with_a_data_set(tmp_path):
    farm = Farm(tmp_path, CROPS, FILES, places=("US", "RoW"))
    assert farm.factors("IN")[LAND] == pytest.approx(0.5 / (90 / 160))


def test_a_table_overrules_the_statistics(tmp_path):
    farm = Farm(tmp_path, f"{CROPS}\nadjustments = 'a.csv'", FILES | {"a.csv": HEADER + "wheat,IN,urea,1,\n"})
    assert UREA not in farm.factors("IN")


def test_harvests_of_a_country_under_two_names_are_refused(tmp_path):
    (file := tmp_path / "yields.csv").write_text(FILES["yields.csv"] + "Wheat,India,1,9\n")
    with pytest.raises(InputError, match="repeats Wheat of India"):
        read_harvests([file], Coverage())


@pytest.mark.parametrize("seed", range(3))
def test_the_worlds_fields_take_the_land_of_a_global_template(tmp_path, seed):
    places = ["US", "IN", "CN", "AU"]
    hectares, tonnes = np.random.default_rng(seed).uniform(1, 3, (2, 4)).round(2)
    rows = [
        f"{place},Wheat,{element},2020,{unit},{value}\n"
        for element, unit, values in (("Area harvested", "ha", hectares), ("Production", "t", tonnes))
        for place, value in zip(places, values, strict=True)
    ]
    files = {"fao.csv": "Area,Item,Element,Year,Unit,Value\n" + "".join(rows)}
    farm = Farm(tmp_path, "crops.yields = 'fao.csv'", files, places=["GLO"])
    factors = [farm.factors(place)[LAND] for place in [*places[:3], "RoW"]]
    assert np.average(factors, weights=tonnes) == pytest.approx(1)
