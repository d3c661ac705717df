"""openLCA JSON-LD. The US LCI tests hold a whole database of schema 1 against an independent calculation."""

import json

import polars as pl
import pytest

from tradewind.coverage import Coverage
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.study.keys.inventory import InventorySettings

KEYS = {
    1: ("input", "quantitativeReference", "avoidedProduct"),
    2: ("isInput", "isQuantitativeReference", "isAvoidedProduct"),
}


def write_database(folder, schema):
    is_input, is_reference, is_avoided = KEYS[schema]

    def save(part, name, **document):
        (folder / part).mkdir(exist_ok=True)
        (folder / part / f"{name}.json").write_text(json.dumps({"@id": name, "name": name, **document}))

    def exchange(flow, amount, unit="kg", *flags, **more):
        kind = "ELEMENTARY_FLOW" if flow in ("CO2", "unlisted") else "PRODUCT_FLOW"
        described = {
            "flow": {"@id": flow, "name": flow, "flowType": kind},
            "unit": {"@id": unit, "name": unit},
        }
        return (
            described
            | {"amount": amount, "flowProperty": {"@id": "mass"}}
            | dict.fromkeys(flags, True)
            | more
        )

    reference = {"referenceUnit": True, "isRefUnit": True}
    save(
        "unit_groups",
        "masses",
        units=[
            {"@id": "kg", "name": "kg", "conversionFactor": 1, **reference},
            {"@id": "t", "name": "t", "conversionFactor": 1000},
        ],
    )
    save("flow_properties", "mass", unitGroup={"@id": "masses"})
    factors = [
        {
            "flowProperty": {"@id": "mass"},
            "conversionFactor": 1,
            "referenceFlowProperty": True,
            "isRefFlowProperty": True,
        }
    ]
    for flow in ("ore", "metal", "slag", "CO2"):
        save(
            "flows",
            flow,
            flowType="ELEMENTARY_FLOW" if flow == "CO2" else "PRODUCT_FLOW",
            flowProperties=factors,
        )
    save("processes", "pit", exchanges=[exchange("ore", 1, "kg", is_reference), exchange("unlisted", 7)])
    save("processes", "shaft", exchanges=[exchange("ore", 1, "kg", is_reference)])
    shares = [
        {"allocationType": "ECONOMIC_ALLOCATION", "product": {"@id": name}, "value": value}
        for name, value in (("metal", 0.75), ("slag", 0.25))
    ]
    exchanges = [
        exchange("metal", 2, "kg", is_reference),
        exchange("slag", 1),
        exchange("CO2", 0.004, "t"),
        exchange("ore", 0.008, "t", is_input, defaultProvider={"@id": "shaft"}),
        exchange("ore", 4, "kg", is_input, is_avoided, defaultProvider={"@id": "pit"}),
        exchange("ore", 1, "kg", is_input),
    ]
    save(
        "processes",
        "smelter",
        exchanges=exchanges,
        defaultAllocationMethod="ECONOMIC_ALLOCATION",
        allocationFactors=shares,
    )


@pytest.mark.parametrize("schema", KEYS)
def test_units_allocation_providers_and_credits(tmp_path, schema):
    write_database(tmp_path, schema)
    coverage = Coverage()
    inventory = read_inventory(InventorySettings(path=tmp_path), coverage)
    assert inventory.inputs.select("process_id", "supplier_id", "amount").rows() == [
        ("smelter_metal", "pit", -3),
        ("smelter_metal", "shaft", 6),
        ("smelter_slag", "pit", -1),
        ("smelter_slag", "shaft", 2),
    ]
    emitted = [("pit", "unlisted", 7), ("smelter_metal", "CO2", 3), ("smelter_slag", "CO2", 1)]
    assert inventory.emissions.select("process_id", "flow_id", "amount").rows() == emitted
    assert coverage.frame().filter(topic="unlinked input").select("subject", "count").rows() == [("ore", 1)]


@pytest.mark.parametrize(
    ("file", "activities"),
    [
        ("samples/json_ld/US-FPL.zip", 4),
        ("samples/json_ld/beef-cattle-finishing.zip", 8),
        ("electricity/flcac_international_electricity_json_ld.zip", 212),
    ],
)
def test_published_databases_of_both_schemas_read_whole(shared_data, file, activities):
    inventory = read_inventory(InventorySettings(path=shared_data / "lci" / file), Coverage())
    assert inventory.processes["activity_id"].n_unique() == activities
    assert inventory.inputs.filter(pl.col("supplier_id") == pl.col("process_id")).is_empty()
