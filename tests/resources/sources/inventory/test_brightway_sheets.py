import csv
import math

import openpyxl
import pytest

from tradewind.errors import InputError

from . import support
from .written import HEADER, activity, co2, emitted, read, workbook


@pytest.mark.parametrize("name", ["basic_example", "blank_lines", "example", "with_products"])
def test_the_samples_have_bw2ios_processes_and_exchanges(bd, shared_data, name):
    from bw2io import ExcelImporter
    from bw2io.strategies import csv_drop_unknown, csv_numerize

    file = shared_data / "lci/samples/brightway_excel" / f"{name}.xlsx"
    theirs = [
        node
        for node in csv_drop_unknown(csv_numerize(ExcelImporter(file).data))
        if node.get("type") != "product"
    ]
    ours, counts = read(file)
    assert sorted(ours.processes.select("process_id", "name", "location", "unit").rows()) == sorted(
        (node["code"], node["name"], node["location"], node["unit"]) for node in theirs
    )
    suppliers = ours.processes.select(supplier_id="process_id", name="product")
    found = {
        "technosphere": ours.inputs.join(suppliers, on="supplier_id"),
        "biosphere": ours.emissions.join(ours.flows, on="flow_id"),
    }
    for kind, rows in found.items():
        assert sorted(rows.select("process_id", "name", "amount").rows()) == sorted(
            (node["code"], edge["name"], edge["amount"])
            for node in theirs
            for edge in node.get("exchanges", ())
            if edge["type"] == kind
        )
    assert "unlinked input" not in counts


def test_the_parameterized_sample_by_hand(shared_data):
    inventory, _ = read(shared_data / "lci/samples/brightway_excel/sample_parameterized_database.xlsx")
    assert emitted(inventory, "CO2")["Driving an combustion car"] == pytest.approx(
        2.3 * 0.062 + 1641 * 1.5 / 200_000
    )


BIKE = [
    [["Project parameters"], ["name", "amount", "formula"], ["mass", 3], ["loss", 0.5], []],
    activity("steel", co2(4000, "gram"), amount=2),
    activity("steel", co2(50), location="CN"),
    activity("heat", co2(0.1), unit="megajoule"),
    activity(
        "bike",
        [
            "steel",
            0,
            "ton",
            "technosphere",
            "Germany",
            None,
            None,
            "renamed since",
            "mass * (1 + loss) / 10**3",
        ],
        ["heat", 1, "kilowatt hour", "substitution"],
        ["paint", 1, "kilogram", "technosphere"],
        unit="unit",
        more=[["Parameters"], ["name", "amount"], ["mass", 10]],
    ),
]


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_parameters_units_places_and_credits(tmp_path, suffix):
    file = tmp_path / f"bike{suffix}"
    if suffix == ".csv":
        with file.open("w", newline="") as text:
            csv.writer(text, delimiter=";").writerows(
                [["Database", "mine"], *(row for rows in BIKE for row in rows)]
            )
    else:
        workbook(file, *BIKE)
    inventory, counts = read(file)
    assert emitted(inventory)["bike"] == pytest.approx(15 * 2 - 3.6 * 0.1)
    assert (counts["unlinked input"], inventory.unlinked["name"].to_list()) == (1, ["paint"])


def test_a_distribution_follows_its_amount_into_the_flows_unit(tmp_path):
    header = ["name", "amount", "unit", "type", "categories", "uncertainty type", "loc", "scale"]
    rows = [
        ["Activity", "kiln"],
        ["unit", "kg"],
        ["Exchanges"],
        header,
        ["Lead", 2, "g", "biosphere", "('air',)", 2, math.log(2), 0.3],
    ]
    inventory, _ = read(workbook(tmp_path / "kiln.xlsx", rows))
    assert inventory.flows.select("compartment", "unit").row(0) == ("air", "kg")
    assert inventory.emissions.select("loc", "scale").row(0) == pytest.approx((math.log(0.002), 0.3))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (co2("much"), "'much' is not a number"),
        (co2(None), "has no amount"),
        (["steel", 1, "kg", "technosfere"], "the type is 'technosfere'"),
        ([*co2(0), None, "2 * absent"], "no parameter 'absent'"),
    ],
)
def test_a_bad_row_spoils_its_own_activity_only(tmp_path, row, cause):
    inventory, _ = read(workbook(tmp_path / "book.xlsx", activity("bad", row), activity("good", co2(1))))
    (fault,) = inventory.faults["fault"]
    assert "sheet lci, row 10" in fault
    assert cause in fault


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (activity("bad", co2(1)) + activity("bad", co2(2)), "a twin with other exchanges"),
        (activity("bad", more=[["Parameters"], ["name", "amount"], ["mass"]]), "row 9: a parameter needs"),
        ([row for row in activity("bad", co2(1)) if row != ["Exchanges"]], "row 7: a row `Exchanges`"),
        ([row for row in activity("bad", co2(1)) if row != HEADER], "row 8: a header with"),
    ],
)
def test_a_bad_activity_spoils_only_its_customers(tmp_path, rows, cause):
    customer, good = activity("customer", ["bad", 1, "kg", "technosphere"]), activity("good", co2(1))
    found = support.read(workbook(tmp_path / "book.xlsx", rows, customer, good, good))
    assert found.scores(by="name") == {"good": 1}
    assert [cause in reason for reason in found.unscored.values()] == [True, True]


@pytest.mark.parametrize(
    ("saved", "formula", "expected", "counted"),
    [
        (0, "log(mass)", math.log(3), None),
        (0, "10 if 5 < mass < 9 or not mass else -mass**2", -9, None),
        (0, "(mass + 1)^2", 16, None),
        (0, "CO2", 0, None),
        (5, "2 * mass", 6, "saved amount outdated"),
        (5, "2 * absent", 5, "formula not evaluated"),
    ],
)
def test_formulas_are_pythons(tmp_path, saved, formula, expected, counted):
    own = [["Parameters"], ["name", "amount"], ["mass", 3]]
    inventory, counts = read(
        workbook(tmp_path / "book.xlsx", activity("kiln", [*co2(saved), None, formula], more=own))
    )
    assert emitted(inventory)["kiln"] == pytest.approx(expected)
    assert list(counts) == [counted] * bool(counted)


def test_without_parameters_a_formula_is_a_leftover(tmp_path):
    inventory, counts = read(workbook(tmp_path / "book.xlsx", activity("kiln", [*co2(5), None, "2 * 9"])))
    assert (emitted(inventory), counts) == ({"kiln": 5}, {"formula not used": 1})


@pytest.mark.parametrize("compartment", ["natural resource::in ground", "Raw", "biotic", "air", None])
def test_a_flow_keeps_its_sign_in_any_compartment(tmp_path, compartment):
    rows = activity("mine", ["Ore", 2, "kg", "biosphere", None, None, compartment])
    assert emitted(read(workbook(tmp_path / "book.xlsx", rows))[0], "Ore") == {"mine": 2}


def test_a_sheet_may_have_an_empty_margin_but_no_other(tmp_path):
    book = openpyxl.load_workbook(file := workbook(tmp_path / "book.xlsx", activity("steel", co2(1))))
    second = book.create_sheet("second")
    for row in activity("lime", co2(2)):
        second.append([None, *row])
    book.save(file)
    assert emitted(read(file)[0]) == {"steel": 1, "lime": 2}
    second["A1"] = "a note"
    book.save(file)
    with pytest.raises(InputError, match="sheet second: the rows `Activity` must start in the first column"):
        read(file)
