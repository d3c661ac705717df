"""Further databases, linked to the first and to each other."""

import json
import random

import pytest

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.sources.inventory import inventory_files, read_inventory
from tradewind.resources.study import load_study
from tradewind.resources.study.keys.inventory import InventorySettings

from .written import activity, co2, emitted, read, simapro, tables, workbook

PROCESSES = "process_id,name,product,location,unit,output_amount\n"
EMISSIONS = "process_id,flow,compartment,amount,unit\n"


@pytest.fixture
def background(tmp_path):
    return tables(
        tmp_path / "background",
        processes=PROCESSES + "p1,market for steel,steel,DE,kg,1\np2,market for steel,steel,CN,kg,1\n"
        "p3,grid,electricity,DE,kWh,1\np4,treatment of slag,slag,DE,kg,-1\n",
        flows='flow_id,name,compartment,unit\nf1,"Carbon dioxide, fossil",air::unspecified,kg\n'
        'f2,"Methane, non-fossil",air::urban air close to ground,kg\nf3,Water,water,m3\n',
        emissions=EMISSIONS + "p1,f1,,2,\np2,f1,,3,\np3,f1,,0.5,\np4,f1,,0.1,\n",
    )


def test_three_formats_link_to_the_first_and_to_each_other(background, tmp_path):
    frame = {
        "Products": ["Frame {DE};p;1;100;not defined;Bikes;"],
        "Materials/fuels": [
            "Steel {CN}| market for | Cut-off, U;ton;0.002;Uniform;0;0.001;0.003",
            "Bolt {FR};kg;1",
        ],
        "Waste to treatment": ["Slag {DE}| treatment of | Cut-off, U;kg;5"],
        "Emissions to air": ["Methane, biogenic;high. pop.;g;20", "Argon;;kg;1"],
        "Emissions to water": ["Water;;kg;500"],
    }
    bolts = tables(
        tmp_path / "bolts",
        processes=PROCESSES + "p1,bolt making,bolt,FR,kg,1\n",
        inputs="process_id,supplier,amount,unit,location\np1,p2,500,g,\n"
        "p1,grid [Germany],3.6,MJ,\np1,steel,1,,DE\n",
        emissions=EMISSIONS + 'p1,"Carbon dioxide, fossil",,100,g\n',
    )
    bike = activity("bike", ["Frame", 2, "unit", "technosphere", "DE"], co2(1000, "gram"), unit="unit")
    extra = [workbook(tmp_path / "bike.xlsx", bike), simapro(tmp_path / "frame.csv", frame), bolts]
    inventory, counts = read(background, *extra)
    bolt = 0.5 * 3 + 0.5 + 2 + 0.1
    assert emitted(inventory)["bike"] == pytest.approx(2 * (2 * 3 + bolt + 5 * 0.1) + 1)
    assert emitted(inventory, "Methane, non-fossil")["bike"] == pytest.approx(0.04)
    assert emitted(inventory, "Water")["bike"] == pytest.approx(1)
    assert inventory.flows["name"].to_list() == [
        "Carbon dioxide, fossil",
        "Methane, non-fossil",
        "Water",
        "Argon",
    ]
    assert inventory.inputs.drop_nulls("minimum").select("minimum", "maximum").row(0) == pytest.approx((1, 3))
    assert {"p1", "bolts/p1"} <= set(inventory.processes["process_id"])
    assert counts["flow only in an extra database"] == 1
    assert "unlinked input" not in counts


def test_one_error_lists_every_input_without_a_supplier(background, tmp_path):
    inputs = [
        ["market for steal", 1, "kg", "technosphere", "CN"],
        ["market for steel", 1, "kg", "technosphere"],
        ["grid", 1, "kg", "technosphere", "DE"],
    ]
    with pytest.raises(InputError) as caught:
        read(background, workbook(tmp_path / "bike.xlsx", activity("bike", *inputs)))
    message = str(caught.value)
    assert "bike.xlsx: 3 inputs have no supplier" in message
    assert (
        "bike [DE]: no process fits. The nearest are:\n      market for steel [CN] (kg of steel), id p2"
        in message
    )
    assert "2 processes fit" in message
    assert "kg does not convert to kWh" in message


def test_the_first_database_buys_from_an_extra_and_its_other_gaps_are_counted(background, tmp_path):
    inputs = [["grid", 2, "kWh", "technosphere", "DE"], ["paint", 1, "kg", "technosphere", "DE"]]
    inputs.append(["treatment of slag", 1, "kg", "technosphere", "DE"])
    inventory, counts = read(workbook(tmp_path / "bike.xlsx", activity("bike", *inputs)), background)
    assert emitted(inventory)["bike"] == pytest.approx(1 - 0.1)
    assert (counts["unlinked input"], counts["waste as a credit"]) == (1, 1)


def test_a_json_ld_input_goes_to_the_provider_that_it_names(background, tmp_path):
    def write(provider):
        def exchange(name, **more):
            flow = {"@id": name, "name": name, "flowType": "PRODUCT_FLOW", "refUnit": "kg"}
            return {"flow": flow, "amount": 2, "unit": {"name": "kg"}, **more}

        bought = exchange("steel", isInput=True, defaultProvider=provider)
        process = {
            "@id": "nail",
            "name": "nail",
            "exchanges": [exchange("nail", isQuantitativeReference=True), bought],
        }
        (tmp_path / "olca/processes").mkdir(parents=True, exist_ok=True)
        (tmp_path / "olca/processes/nail.json").write_text(json.dumps(process))
        return tmp_path / "olca"

    assert emitted(read(background, write({"@id": "p2"}))[0])["nail"] == pytest.approx(3)
    named = {"@id": "other", "name": "market for steel | steel | Cutoff, U", "location": "DE"}
    assert emitted(read(background, write(named))[0])["nail"] == pytest.approx(2)
    with pytest.raises(InputError, match="no process fits"):
        read(background, write({"@id": "absent"}))


def test_a_brightway_foreground_brings_its_background_only_once(bd):
    def node(name, *edges):
        listed = [
            {"input": key, "amount": amount, "type": "biosphere" if key[0] == "bio" else "technosphere"}
            for key, amount in edges
        ]
        return {"name": name, "unit": "kg", "location": "DE", "type": "process", "exchanges": listed}

    bd.projects.set_current("extra")
    gas = ("bio", "co2")
    bd.Database("bio").write({gas: {"name": "Carbon dioxide, fossil", "unit": "kg", "type": "emission"}})
    bd.Database("back").write(
        {("back", "a"): node("ore", (gas, 2)), ("back", "b"): node("tin", (("back", "a"), 3))}
    )
    bd.Database("front").write({("front", "c"): node("can", (("back", "b"), 5), (gas, 1))})

    extra = {"path": bd.projects.dir, "database": "front"}
    inventory = read_inventory(
        InventorySettings(path=bd.projects.dir, database="back", extra=extra), Coverage()
    )
    assert emitted(inventory) == pytest.approx({"ore": 2, "tin": 6, "can": 31})
    assert inventory.processes.height == 3


def test_an_edited_copy_and_what_buys_from_it_are_kept(tmp_path):
    def chain(name, amount):
        tin = activity("tin", ["ore", 3, "kg", "technosphere"])
        return workbook(tmp_path / f"{name}.xlsx", activity("ore", co2(amount)), tin, activity("air", co2(1)))

    inventory, counts = read(chain("first", 2), chain("edited", 4))
    assert (counts["process in two databases"], counts["process differs between databases"]) == (1, 2)
    assert inventory.inputs["supplier_id"].n_unique() == 2


@pytest.mark.parametrize("seed", range(3))
def test_splitting_a_database_changes_no_score(tmp_path, seed):
    draw = random.Random(seed)
    activities = [
        activity(
            f"p{n}",
            co2(draw.random()),
            *([f"p{draw.randrange(9)}", draw.uniform(0, 200), "g", "technosphere", "DE"] for _ in range(3)),
        )
        for n in range(9)
    ]
    whole, _ = read(workbook(tmp_path / "whole.xlsx", *activities))
    parts, _ = read(*(workbook(tmp_path / f"{n}.xlsx", *activities[n::3]) for n in range(3)))
    assert emitted(parts) == pytest.approx(emitted(whole))


def test_the_study_takes_paths_and_tables_and_watches_their_files(background, tmp_path):
    file = workbook(tmp_path / "bike.xlsx", activity("bike"))
    study = tmp_path / "study.toml"
    study.write_text('[inventory]\npath = "background"\nextra = ["bike.xlsx", { path = "bike.xlsx" }]\n')
    assert inventory_files(load_study(study).inventory).count(file) == 2
    with pytest.raises(InputError, match=r"inventory\.extra.*does not exist"):
        load_study(study, ["inventory.extra=absent.xlsx"])


def test_only_a_new_flow_in_grams_is_warned_of(tmp_path):
    first = workbook(tmp_path / "first.xlsx", activity("steel", co2(2)))
    lead = ["Lead", 1, "gram", "biosphere", None, None, "air"]
    inventory, counts = read(
        first, workbook(tmp_path / "more.xlsx", activity("bolt", co2(500, "gram"), lead))
    )
    assert (emitted(inventory)["bolt"], counts["flow converted"]) == (0.5, 1)
