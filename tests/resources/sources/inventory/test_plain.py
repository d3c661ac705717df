import io
import math
import shutil

import polars as pl
import pytest
import xlsxwriter

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.study.keys.inventory import InventorySettings

TABLES = {
    "processes": """process_id,name,product,location,unit,output_amount,comment
smelter,smelting,ingot,NA,kg,2,in Namibia
grid,market for power,power,GLO,kWh,,
""",
    "inputs": """process_id,supplier_id,amount,unit,distribution,gsd,sd,minimum,maximum
smelter,grid,36,MJ,triangular,,,18,72
grid,grid,0.1,,,1.2,,,
""",
    "emissions": """process_id,flow,compartment,unit,amount,sd,location
smelter,Carbon dioxide,air,kg,3,,
grid,Carbon dioxide,air,g,500,50,ZA
""",
}


def written(folder, **changed):
    folder.mkdir(exist_ok=True)
    for name, text in (TABLES | changed).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def read(folder, **changed):
    coverage = Coverage()
    inventory = read_inventory(InventorySettings(path=written(folder, **changed)), coverage)
    return inventory, coverage.frame().select("topic", "subject").rows()


def test_amounts_and_their_distributions_come_in_the_suppliers_unit(tmp_path):
    inventory, counted = read(tmp_path)
    assert inventory.processes.select("location", "output_amount").rows() == [("GLO", 1), ("NA", 2)]
    loss, power = inventory.inputs.select(
        "amount", "uncertainty_type", "loc", "scale", "minimum", "maximum"
    ).rows()
    assert loss == pytest.approx((0.1, 2, math.log(0.1), math.log(1.2), None, None))
    assert power == pytest.approx((10, 5, 10, None, 5, 20))
    assert counted == []


def test_a_flow_takes_the_unit_of_the_list_or_else_of_its_rows(tmp_path):
    inventory, _ = read(tmp_path, emissions=TABLES["emissions"] + "grid,Carbon dioxide,air,kg,1\n")
    assert inventory.flows.rows() == [("Carbon dioxide [air]", "Carbon dioxide", "air", "kg")]
    inventory, _ = read(tmp_path, flows="flow_id,name,compartment,unit\nco2,Carbon dioxide,air,t\n")
    grid, smelter = inventory.emissions.select("flow_id", "amount", "scale", "location").rows()
    assert grid == pytest.approx(("co2", 5e-4, 5e-5, "ZA"))
    assert smelter == pytest.approx(("co2", 3e-3, None, None))


def test_what_cannot_be_linked_is_kept_or_named(tmp_path):
    inventory, counted = read(
        tmp_path,
        inputs=TABLES["inputs"] + "smelter,anode,0.4\n",
        emissions="process_id,flow_id,amount\nsmelter,co2,3\nsmelter,cf4,0.001\n",
        flows="flow_id,name,unit\nco2,Carbon dioxide,kg\n",
    )
    assert inventory.emissions.select("flow_id", "amount").rows() == [("cf4", 0.001), ("co2", 3)]
    assert sorted(counted) == [
        ("flow not listed", "cf4"),
        ("flow without unit", "cf4"),
        ("unlinked input", "anode"),
    ]


def test_letter_case_of_places_and_compartments_does_not_matter(tmp_path):
    expected, _ = read(tmp_path)
    emissions = TABLES["emissions"].replace("air,kg", "Air,kg").replace("ZA", "za")
    inventory, _ = read(tmp_path, emissions=emissions, processes=TABLES["processes"].replace("GLO", "glo"))
    assert inventory.processes.equals(expected.processes)
    assert inventory.emissions.equals(expected.emissions)


def test_an_absent_table_is_counted(tmp_path):
    inventory, counted = read(tmp_path, inputs=None, emissions=None)
    assert (inventory.processes.height, inventory.inputs.height) == (2, 0)
    assert counted == [("table absent", "emissions"), ("table absent", "inputs")]


def test_parquet_a_zip_and_a_workbook_give_the_same_inventory(tmp_path):
    expected, _ = read(tmp_path / "csv")
    (tmp_path / "parquet").mkdir()
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        for name, text in TABLES.items():
            frame = pl.read_csv(io.StringIO(text)).reverse()
            frame.write_parquet(tmp_path / "parquet" / f"{name}.parquet")
            frame.write_excel(book, name.title())
    shutil.make_archive(str(tmp_path / "packed"), "zip", tmp_path / "csv")
    for name in ("parquet", "book.xlsx", "packed.zip"):
        for table, frame in (
            read_inventory(InventorySettings(path=tmp_path / name), Coverage()).tables().items()
        ):
            assert frame.equals(expected.tables()[table]), name


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        ("processes", "grid,again,power,GLO,kWh", "repeats the id 'grid'"),
        ("inputs", "smleter,grid,1", "no process has the id 'smleter'"),
        ("inputs", "smelter,Grid,1", "Did you mean 'grid'"),
        ("inputs", "smelter,grid,1,kg", "kg does not convert to kWh"),
        ("inputs", "smelter,grid,1,,beta,,,0,2", "'beta' is none of"),
        ("inputs", "smelter,grid,1,,normal,1.2", "normal lacks its parameters"),
        ("inputs", "smelter,grid,1,,,1.2,0.1", "only one of"),
        ("inputs", "smelter,grid,1,,,0.2", "at least 1"),
        ("inputs", "smelter,grid,1,,,,,0", "both minimum and maximum"),
        ("inputs", "smelter,grid,1,,,,,2,3", "not between"),
        ("emissions", "grid,Carbon dioxide,air,m3,1", "m3 does not convert to kg"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_row(tmp_path, table, row, message):
    with pytest.raises(InputError, match=rf"{table}\.csv, row 4: .*{message}"):
        read(tmp_path, **{table: f"{TABLES[table]}{row}\n"})


def test_two_files_for_one_table_and_a_lone_file_are_refused(tmp_path):
    (written(tmp_path) / "Inputs.tsv").touch()
    with pytest.raises(InputError, match=r"both Inputs\.tsv and inputs\.csv"):
        read_inventory(InventorySettings(path=tmp_path), Coverage())
    with pytest.raises(InputError, match="name the folder"):
        read_inventory(InventorySettings(path=tmp_path / "processes.csv"), Coverage())
