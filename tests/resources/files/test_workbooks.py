import datetime
import zipfile

import pytest
import xlsxwriter

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.files.tabular import Field, read_table
from tradewind.resources.sources.edits import read_edits
from tradewind.resources.sources.trade.volumes import read_volumes
from tradewind.resources.study.keys.trade import VolumeFile
from tradewind.scenario.edits import Faults

from .books import WRITERS, Percent, with_openpyxl, with_xlsxwriter

FIELDS = [Field("country"), Field("volume", "number", blank=True), Field("unit", required=False, blank=True)]
HEADER = ["country", "volume", "unit"]
BOTH = [("CN", 40, "kt"), ("IN", 4, "kt")]


@pytest.fixture(params=WRITERS)
def save(request, tmp_path):
    return lambda rows, *merged: request.param(tmp_path, rows, merged)


def read(path, fields=FIELDS, coverage=None):
    return read_table(path, fields, coverage=coverage).drop("row").rows()


LAYOUTS = {
    "down": ([HEADER, ["CN", 40, "kt"], ["IN", 4]], "C2:C3"),
    "over a covered value": ([HEADER, ["CN", 40, "kt"], ["IN", 4, "t"]], "C2:C3"),
    "beyond the last row": ([HEADER, ["CN", 40, "kt"], ["IN", 4]], "C2:C9"),
    "away from the corner": ([[], [], [None, *HEADER], [None, "CN", 40, "kt"], [None, "IN", 4]], "D4:D5"),
    "title": ([["volume"], [], HEADER, *BOTH], "A1:C2"),
    "tall header": ([HEADER, [], *BOTH], "A1:A2", "B1:B2", "C1:C2"),
    "header of two levels": ([["country", "output"], [None, "volume", "unit"], *BOTH], "A1:A2", "B1:C1"),
    "wide column": (
        [["country", None, "volume", "unit"], ["CN", None, 40, "kt"], ["IN", None, 4, "kt"]],
        *("A1:B1", "A2:B2", "A3:B3"),
    ),
    "tall record": (
        [[*HEADER, "source"], ["CN", 40, "kt", "one"], [None, None, None, "two"], ["IN", 4, "kt"]],
        *("A2:A3", "B2:B3", "C2:C3"),
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_merged_cells_read_as_they_look(save, layout, caplog):
    assert read(save(*LAYOUTS[layout])) == BOTH
    assert not caplog.text


def test_a_merged_number_counts_for_each_row_and_says_so(save, caplog):
    coverage = Coverage()
    file = save([HEADER, ["CN", 40, "kt"], ["IN", None, "t"]], "B2:B3")
    assert read(file, coverage=coverage) == [("CN", 40, "kt"), ("IN", 40, "t")]
    assert "sheet data, merged cells B2:B3: the number counts in full for each row" in caplog.text
    assert coverage.frame().select("topic", "subject").rows() == [
        ("merged cell", f"{file.name}: sheet data, B2:B3")
    ]


def test_a_cell_merged_across_counts_for_each_column(save):
    fields = [Field("name"), Field("product"), Field("amount", "number")]
    file = save([["name", "product", "amount"], ["zinc", None, 1], [None, None, 2]], "A2:B3")
    assert read(file, fields) == [("zinc", "zinc", 1), ("zinc", "zinc", 2)]


def test_one_heading_over_two_filled_columns_is_refused(save):
    with pytest.raises(InputError, match="sheet data, cell B1:C1: is one heading over several columns"):
        read(save([["country", "volume"], ["CN", 40, "kt"]], "B1:C1"))


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([HEADER, ["CN", "=2*20", "kt"]], "B2"),
        ([HEADER, BOTH[0], [None, None, "=C2"]], "C3"),
        ([["country", "volume", "=A9"], BOTH[0]], "C1"),
    ],
)
def test_a_formula_without_a_value_is_refused(save, rows, cell):
    with pytest.raises(InputError, match=f"sheet data, cell {cell}: is a formula without a stored value"):
        read(save(rows))


def test_a_formula_that_is_not_read_does_no_harm(save):
    rows = [["=1+1"], [*HEADER, "twice"], *([*row, "=B3*2"] for row in BOTH), [None, None, None, "=B5*2"]]
    assert read(save(rows)) == BOTH


def test_an_array_formula_is_refused_wherever_it_reaches(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet("data")
        sheet.write_row("A1", ["country", "unread", "volume"])
        sheet.write("A2", "CN")
        sheet.write_array_formula("B2:C2", "{=E2:F2*2}")
    with pytest.raises(InputError, match="cell C2: is a formula without"):
        read(tmp_path / "a.xlsx")


def rewritten(file, replacements):
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert all(any(old in text for text in parts.values()) for old in replacements)
    for old, new in replacements.items():
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file


def test_results_that_a_spreadsheet_stored_are_read_even_if_zero_or_empty(tmp_path):
    file = with_xlsxwriter(tmp_path, [HEADER, ["CN", "=1-1", "=T(1)"]])
    as_excel = {' fullCalcOnLoad="1"': "", "><f>T(1)</f><v>0</v>": ' t="str"><f>T(1)</f><v></v>'}
    assert read(rewritten(file, as_excel)) == [("CN", 0, None)]


def test_each_cell_of_a_shared_formula_needs_its_value(tmp_path):
    file = with_xlsxwriter(tmp_path, [HEADER, ["CN", "=D2"], ["IN", "=D3"]])
    shared = {
        "<f>D2</f><v>0</v>": '<f t="shared" ref="B2:B3" si="0">D2</f><v>7</v>',
        "<f>D3</f><v>0</v>": '<f t="shared" si="0"/>',
    }
    with pytest.raises(InputError, match="cell B3: is a formula without"):
        read(rewritten(file, shared))


def test_a_percent_cell_is_a_fraction_unless_the_column_is_in_percent(save):
    fields = [Field("share", "share"), Field("fat", "percentage")]
    file = save([["share", "fat"], [Percent(0.8), Percent(0.07)], ["80%", "7%"], [0.8, 7]])
    assert read(file, fields) == [(0.8, 7)] * 3


@pytest.mark.parametrize(
    "moment", [datetime.date(2024, 5, 1), datetime.time(1, 30), datetime.timedelta(hours=30)], ids=str
)
def test_a_date_or_time_is_no_number(tmp_path, moment):
    with pytest.raises(InputError, match=r"sheet data, row 2, column volume: .* is not a number"):
        read(with_openpyxl(tmp_path, [HEADER, ["CN", moment]]))


def test_a_merged_factor_edits_every_row_and_a_bare_formula_none(save):
    rows = [["product", "location", "current volume", "factor"], ["zinc", "CN", 9, 3], ["zinc", "IN", 5]]
    file = save(rows, "D2:D3")
    edits = read_edits(file, Faults(file), Coverage())
    assert [(edit.location, edit.value) for edit in edits.edits] == [("CN", 3), ("IN", 3)]
    with pytest.raises(InputError, match="cell D3: is a formula without"):
        read_edits(save([*rows[:2], [*rows[2], "=D2*2"]]), Faults(file), Coverage())


def test_a_merged_unit_holds_for_every_volume(save):
    file = save([["hs", *HEADER], [260600, "AU", 100, "kt"], [None, "GN", 90]], "A2:A3", "D2:D3")
    volumes = read_volumes([VolumeFile(path=file)], ["260600"], Coverage())
    assert dict(volumes.select("country", "tonnes").rows()) == {"AU": 100_000, "GN": 90_000}
