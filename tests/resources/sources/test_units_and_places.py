"""Small inventories and factor tables in people's units and names, scored against hand calculations."""

import json
from importlib.util import find_spec
from pathlib import Path

import polars as pl
import pytest
from lxml import etree

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.lca.factor_units import ecoinvent_unit
from tradewind.lca.scoring import characterize, score_unregionalized
from tradewind.regionalize.spatialization import locate_emissions
from tradewind.resources.sources.factors import read_factors
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.study import Study
from tradewind.resources.study.geography import load_geography
from tradewind.tables.system import PROCESSES
from tradewind.units import unit_of

CO2 = '"Carbon dioxide, fossil",air'
PLAIN_FACTOR = f"category,unit,flow,compartment,factor\nclimate,kg CO2-eq,{CO2},1"
needs_methods = pytest.mark.skipif(not find_spec("regioinvent"), reason="needs the ecoinvent extra")


def built_in(category):
    return {"name": "EF 3.1", "categories": [category]}


def read(folder, method, coverage=None, **tables):
    """Without a table of processes, each process of `emissions` makes a kilogram in Germany."""
    (inventory := folder / "inventory").mkdir(exist_ok=True)
    if emissions := tables.get("emissions"):
        ids = dict.fromkeys(line.partition(",")[0] for line in emissions.splitlines())
        tables.setdefault("processes", "\n".join(f"{id_},{id_},{id_},DE,kg" for id_ in ids))
    headers = {
        "processes": "process_id,name,product,location,unit",
        "emissions": "process_id,flow,compartment,amount,unit",
        "inputs": "process_id,supplier_id,amount,unit",
        "flows": "flow_id,name,compartment,unit",
    }
    for name, rows in tables.items():
        (inventory / f"{name}.csv").write_text(f"{headers[name]}\n{rows}\n", "utf-8")
    if isinstance(method, str):
        (folder / "factors.csv").write_text(method, "utf-8")
        method = str(folder / "factors.csv")
    study, coverage = (
        Study(inventory={"path": inventory}, impact={"methods": [method]}),
        coverage or Coverage(),
    )
    database = read_inventory(study.inventory, coverage)
    return database, *read_factors(study, database.flows, coverage)


def scores(folder, method, coverage=None, **tables):
    database, categories, factors = read(folder, method, coverage, **tables)
    return score_unregionalized(database, factors, categories.height, load_geography())[:, 0].tolist()


@pytest.mark.parametrize(
    "method", [PLAIN_FACTOR, pytest.param(built_in("climate change"), marks=needs_methods)]
)
def test_no_score_depends_on_the_commonest_unit(tmp_path, method):
    mixed = f"a,{CO2},0.07,kg\nb,{CO2},120,g\nc,{CO2},900,g"
    assert scores(tmp_path, method, emissions=mixed) == pytest.approx([0.07, 0.12, 0.9])
    coverage = Coverage()
    assert scores(tmp_path, method, coverage, emissions=f"a,{CO2},2,t") == pytest.approx([2000])
    assert "flow converted" in coverage.frame()["topic"]


@needs_methods
def test_built_in_factors_are_converted_to_a_listed_flows_unit_or_refused(tmp_path):
    tables = {"emissions": "a,f,,5,", "flows": f"f,{CO2},tonne"}
    assert scores(tmp_path, built_in("climate change"), **tables) == pytest.approx([5000])
    with pytest.raises(InputError, match="is per kg, and the inventory has it in m3"):
        scores(tmp_path, built_in("climate change"), **tables | {"flows": f"f,{CO2},m3"})


@needs_methods
def test_water_by_mass_meets_factors_by_volume(tmp_path):
    river = '"Water, river",natural resource::in water'
    (tmp_path / "m3").mkdir()
    by_volume = scores(tmp_path / "m3", built_in("water use"), emissions=f"a,{river},2,m3")
    assert by_volume == pytest.approx([2 * 42.95], rel=1e-3)
    assert scores(tmp_path, built_in("water use"), emissions=f"a,{river},2,t") == pytest.approx(by_volume)


@pytest.mark.parametrize(
    "table",
    [
        f"category,unit,flow,compartment,factor,flow_unit\nclimate,kg CO2-eq,{CO2},1000,tonne",
        f"category,unit,flow,compartment,factor\nclimate,kg CO2-eq/g,{CO2},0.001",
    ],
)
def test_a_table_may_say_what_its_factors_are_per(tmp_path, table):
    assert scores(tmp_path, table, emissions=f"a,{CO2},3,kg") == pytest.approx([3])


def test_a_factor_without_a_unit_cannot_serve_flows_in_two(tmp_path):
    tables = {"emissions": "a,x,,1,\nb,y,,1,", "flows": "x,SO2,air,kg\ny,SO2,water,g"}
    with pytest.raises(InputError, match=r"row 2: .* in g and kg; say in a column flow_unit"):
        scores(tmp_path, "category,unit,flow,factor\nacid,mol,SO2,1", **tables)


def test_inputs_are_converted_and_doubtful_units_refused(tmp_path):
    tables = {
        "processes": "b,brewing,beer,DE,kilogram\nw,tap,water,DE,cubic meter",
        "emissions": f"w,{CO2},0.3,kg",
    }
    assert scores(tmp_path, PLAIN_FACTOR, inputs="b,w,5,litre", **tables) == pytest.approx([0.0015, 0.3])
    with pytest.raises(InputError, match=r"inputs.csv, row 2: 'mt' may mean a tonne or a million tonnes"):
        scores(tmp_path, PLAIN_FACTOR, inputs="w,b,5,mt", **tables)
    with pytest.raises(InputError, match=r"emissions.csv, row 3: needs a unit"):
        scores(tmp_path, PLAIN_FACTOR, inputs="b,w,5,l", **tables | {"emissions": f"w,{CO2},1,g\nb,{CO2},1,"})


@pytest.mark.parametrize("described", [{"refUnit": "kg"}, {}])
def test_an_export_without_unit_groups_is_converted_by_name(tmp_path, described):
    def exchange(flow, amount, unit, **more):
        return {"flow": {"@id": flow.pop("id"), **flow}, "amount": amount, "unit": {"name": unit}, **more}

    methane = {"id": "ch4", "name": "Methane", "flowType": "ELEMENTARY_FLOW", "category": "emission/air"}
    milk = {"id": "milk", "name": "milk", "flowType": "PRODUCT_FLOW"}
    exchanges = [exchange(milk, 1, "kg", isQuantitativeReference=True), exchange(methane | described, 2, "g")]
    (tmp_path / "inventory" / "processes").mkdir(parents=True)
    (tmp_path / "inventory" / "processes" / "p.json").write_text(
        json.dumps({"@id": "p", "name": "cow", "exchanges": exchanges})
    )
    assert scores(tmp_path, "category,unit,flow_id,factor\nclimate,kg,ch4,30") == pytest.approx([0.06])


def test_places_meet_their_factors_under_any_name(tmp_path):
    homes = ["NO", "Norway", "SWE", "Quebec", "Asia (ex China)"]
    database, categories, factors = read(
        tmp_path,
        "category,unit,flow,location,factor\n"
        + "\n".join(f"acid,mol,SO2,{row}" for row in (",1", "nor,3", "Sweden,5", "Canada,7", "China,9")),
        processes="\n".join(f"p{n},p{n},p{n},{home},kg" for n, home in enumerate(homes)),
        emissions="\n".join(f"p{n},SO2,air,1,kg" for n in range(len(homes))),
    )
    processes = database.processes.with_columns(
        process_key=pl.int_range(pl.len()), kind=pl.lit("original"), is_market=False
    ).pipe(PROCESSES.conform)
    emitted, outputs = locate_emissions(database, processes), processes["output_amount"].to_numpy()
    direct = characterize(outputs, emitted, factors, categories.height, load_geography()).direct
    assert direct[:, 0].tolist() == [3, 3, 5, 7, 1]


def test_the_built_in_units_are_those_of_ecoinvents_list_of_flows():
    listed = Path(find_spec("bw2io").origin).parent / "data" / "lci"
    root = etree.parse(listed / "ecoinvent elementary flows 3.9.xml")
    flows = pl.DataFrame(
        [
            (flow.findtext("{*}name"), flow.findtext("{*}unitName"))
            for flow in root.iter("{*}elementaryExchange")
            if flow.findtext("{*}compartment/{*}compartment") not in ("economic", "inventory indicator")
            and "obsolete" not in flow.findtext("{*}name")
        ],
        ["name", "unit"],
        orient="row",
    )
    assert flows.height > 4000
    ours = flows.with_columns(ecoinvent_unit("name").alias("ours")).iter_rows()
    assert {name for name, unit, guess in ours if unit_of(unit) != unit_of(guess)} == set()
