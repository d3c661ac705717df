import math

import polars as pl
import pytest

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.sources.factors import read_factors
from tradewind.resources.sources.inventory.simapro import read_simapro
from tradewind.resources.sources.inventory.simapro.names import split_product
from tradewind.resources.study import Study
from tradewind.units import size, unit_of

from . import support
from .written import emitted, read, simapro


@pytest.mark.parametrize("name", ["allocation", "inventory", "process", "waste"])
def test_the_samples_have_the_amounts_that_bw_simapro_csv_finds(bd, shared_data, name):
    from bw_simapro_csv import SimaProCSV
    from bw_simapro_csv.blocks import Process

    file = shared_data / "lci/samples/simapro_csv" / f"{name}.csv"
    theirs = [
        row
        for process in SimaProCSV(file, stderr_logs=False, write_logs=False).blocks
        if isinstance(process, Process)
        for title, section in process.blocks.items()
        if "parameters" not in title
        for row in section.parsed
    ]
    ours = read_simapro(file, Coverage())
    assert ours.activities["fault"].null_count() == ours.activities.height
    amounts = ours.exchanges.select(pl.col("amount") * pl.col("factor").abs() * size("unit")).to_series()
    sizes = [1000 if row["unit"] == "ton" else unit_of(row["unit"]).size for row in theirs]
    assert amounts.to_list() == pytest.approx(
        [row["amount"] * n for row, n in zip(theirs, sizes, strict=True)]
    )
    assert ours.shares["share"].to_list() == pytest.approx(
        [row["allocation"] / 100 for row in theirs if "allocation" in row]
    )
    spreads = [row["scale"] for row in theirs if row.get("uncertainty type") == 2]
    assert ours.exchanges.filter(uncertainty_type=2)["scale"].to_list() == pytest.approx(spreads)


def test_allocation_parameters_units_waste_and_credits_by_hand(tmp_path):
    file = simapro(
        tmp_path / "dairy.csv",
        {
            "Products": [
                "Milk {FR};kg;100;share;not defined;Food;",
                "Cream {FR};kg;10;100-share;not defined;Food;",
            ],
            "Emissions to air": [
                'Carbon dioxide, fossil;low. pop.;ton;"iff(share>50; 0,2; 9)";Lognormal;4;0;0;'
            ],
            "Input parameters": ["share;80;Undefined;0;0;0;No;"],
        },
        {
            "Waste treatment": ["Sludge/CH U;kg;2;All waste types;Waste;"],
            "Emissions to air": ["Carbon dioxide, fossil;;kg;1"],
        },
        {
            "Products": ["Crème brûlée;p;1;100;not defined;Food;"],
            "Avoided products": ["Milk {FR};kg;0,5;Undefined;0;0;0;"],
            "Materials/fuels": ["cream {FR};oz;double*1,5;Undefined;0;0;0;", "Sugar;kg;1;Undefined;0;0;0;"],
            "Waste to treatment": ["Sludge/CH U;g;400;Normal;100;0;0;"],
        },
        decimal=",",
        tail="Units\noz;Mass;0,025;kg\nEnd\nProject Input parameters\nshare;1\nOne;1\nEnd\n"
        "Project Calculated parameters\ndouble;2*one\nEnd\n",
    )
    inventory, counts = read(file)
    assert emitted(inventory)["Crème brûlée"] == pytest.approx(3 * 0.025 * 4 - 0.5 * 1.6 + 0.4 * 0.5)
    assert counts["unlinked input"] == 1
    assert set(inventory.processes["location"]) == {"FR", "CH", "GLO"}
    assert inventory.emissions["scale"].max() == pytest.approx(math.log(2))
    assert inventory.inputs.filter(uncertainty_type=3).select("amount", "scale").row(0) == pytest.approx(
        (-0.4, 0.05)
    )


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("Tin, pure {GLO}| market for | Cut-off, U", ("tin, pure", "GLO", "market for tin, pure")),
        ("Tin, pure {RER}| production | APOS, S", ("tin, pure", "RER", "tin production, pure")),
        (
            "Old tin {CH}| treatment of, landfill | Cut-off, U",
            ("old tin", "CH", "treatment of old tin, landfill"),
        ),
        ("Power {WECC, US only}| damming | Cut-off, U", ("power", "US-WECC", "damming")),
        ("Tin, at plant/kg/RNA", ("Tin, at plant", "RNA", None)),
        ("Tin/lead", ("Tin/lead", None, None)),
    ],
)
def test_names(name, parts):
    assert split_product(name) == parts


def test_flows_meet_a_built_in_method_and_a_table_in_simapros_own_names(tmp_path):
    pytest.importorskip("regioinvent")
    process = {
        "Products": ["Thing;kg;1;100;not defined;Things;"],
        "Resources": ["Water, well, ES;;l;1000"],
        "Emissions to air": [
            "Methane, biogenic;high. pop.;kg;1",
            "Ethane, 1,1,1,2-tetrafluoro-, HFC-134a;;kg;1",
            "Carbon dioxide, land transformation;low. pop.;kg;1",
        ],
    }
    inventory, _ = read(file := simapro(tmp_path / "thing.csv", process))
    (table := tmp_path / "own.csv").write_text('category,unit,flow,factor\nown,kg,"Methane, biogenic",7\n')
    methods = [{"name": "EF 3.1", "categories": ["climate change", "water use"]}, {"path": table}]
    study = Study.model_validate(
        {"inventory": {"path": file, "profile": "ecoinvent-3.10"}, "impact": {"methods": methods}}
    )
    categories, factors = read_factors(study, inventory.flows, Coverage())
    found = factors.filter(pl.col("location").is_null()).join(categories, on="category_key")
    assert sorted(found.filter(category="climate change")["factor"]) == [1, 27, 1530]  # IPCC's sixth report
    assert found.filter(category="own")["factor"].to_list() == [7]
    water = inventory.emissions.filter(location="ES").join(factors, on=["flow_id", "location"])
    assert (water["amount"] * water["factor"]).item() == pytest.approx(77.7, rel=0.01)  # AWARE


def test_a_waste_scenario_has_no_score_and_a_file_cut_short_is_refused(tmp_path):
    scenario = {"Waste scenario": ["Bin;kg;1;All waste types;Waste;"], "Remaining waste": ["Landfill;100;"]}
    file = simapro(tmp_path / "bin.csv", scenario, {"Products": ["Thing;kg;1;100"]})
    assert "waste scenario" in read(file)[0].faults["fault"].item()
    file.write_text(file.read_text().rpartition("End")[0])
    with pytest.raises(InputError, match="has no End"):
        read(file)


@pytest.mark.parametrize(
    ("processes", "cause", "customers"),
    [
        ([{"Products": ["Bad;kg;1;100"], "Emissions to Mars": ["Dust;;kg;1"]}], "no section of a process", 1),
        ([{"Products": ["Bad;kg;1;100"]}, {"Products": ["Bad;kg;2;100"]}], "a twin with other exchanges", 1),
        ([{"Emissions to air": ["Dust;;kg;1"]}], "line 6: the process has no product", 0),
    ],
)
def test_a_bad_process_spoils_only_its_customers(tmp_path, processes, cause, customers):
    good = {"Products": ["Good;kg;1;100"], "Emissions to air": ["Dust;;kg;2"]}
    customer = {"Products": ["Customer;kg;1;100"], "Materials/fuels": ["Bad;kg;1"]}
    found = support.read(simapro(tmp_path / "all.csv", *processes, good, *[customer] * customers))
    assert found.scores(by="name") == {"Good": 2}
    assert [cause in reason for reason in found.unscored.values()] == [True] * (1 + customers)


@pytest.mark.parametrize(
    ("old", "new"), [("{SimaPro", "sep=;\n{SimaPro"), ("\nProcess\n", "\nNotes\nProcess\n")]
)
def test_a_stray_line_swallows_no_process(tmp_path, old, new):
    file = simapro(tmp_path / "two.csv", *({"Products": [f"{name};kg;1;100"]} for name in "AB"))
    file.write_text(file.read_text().replace(old, new))
    assert support.read(file).scores(by="name") == {"A": 0, "B": 0}
    file.write_text(file.read_text().replace("End", "", 1))
    assert support.read(file).scores(by="name") == {"B": 0}
