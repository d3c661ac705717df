"""EXIOBASE archives, tables of ratios, and reported volumes."""

import shutil
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pytest

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.sources.trade.ratios import read_ratios
from tradewind.resources.sources.trade.volumes import read_volumes
from tradewind.resources.study import Study
from tradewind.resources.study.keys.trade import VolumeFile

PRODUCTS = {"1001": "Wheat", "260600": "Aluminium ores and concentrates"}


def ratios_from(path, coverage=None):
    study = Study(inventory={"path": path}, production={"exiobase": path})
    table = read_ratios(study, [*PRODUCTS, "9999AA"], coverage or Coverage())
    return {(hs, country): ratio for hs, country, ratio in table.select("hs", "country", "ratio").rows()}


@pytest.mark.parametrize("left_out", ["A.txt", "Z.txt"])
def test_ratios_equal_pymrios(tmp_path, left_out):
    pymrio = pytest.importorskip("pymrio")
    rng, regions = np.random.default_rng(1), ["FR", "CN", "WF"]
    rows = pd.MultiIndex.from_product([regions, [*PRODUCTS.values(), "Stone"]], names=["region", "sector"])
    uses = pd.MultiIndex.from_product([regions, ["Households", "Stocks"]], names=["region", "category"])
    system = pymrio.IOSystem(
        Z=pd.DataFrame(rng.random((9, 9)), rows, rows), Y=pd.DataFrame(rng.random((9, 6)), rows, uses)
    )
    system.calc_system()
    system.save(tmp_path / "saved" / "IOT_2022_pxp")
    (tmp_path / "saved" / "IOT_2022_pxp" / left_out).unlink()
    coverage = Coverage()
    found = ratios_from(shutil.make_archive(tmp_path / "IOT_2022_pxp", "zip", tmp_path / "saved"), coverage)
    expected = 1 - system.get_gross_trade().totals["exports"] / system.x["indout"]
    for hs, product in PRODUCTS.items():
        for country, region in {"FR": "FR", "CN": "CN", "GN": "WF", "NA": "WF"}.items():
            assert found[hs, country] == pytest.approx(expected[region, product])
    assert coverage.frame().select("topic", "subject").rows() == [("commodity without a ratio", "9999AA")]


def test_a_short_row_of_an_archive_is_named(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "IOT.zip", "w") as archive:
        for name in ("Z.txt", "Y.txt"):
            archive.writestr(
                name, "region\t\tFR\tCN\nsector\t\tWheat\tWheat\nregion\tsector\t\t\nFR\tWheat\t1\n"
            )
    with pytest.raises(InputError, match=r"Z\.txt, line 4: should hold 2 numbers"):
        ratios_from(path)


def test_tables_of_ratios_go_by_country_or_by_region(tmp_path):
    (file := tmp_path / "ratios.csv").write_text("hs,country,ratio\n1001,Namibia,40%\n")
    assert ratios_from(file) == {("1001", "NA"): 0.4}
    file.write_text("region,product,ratio\nFR,Wheat,0.25\n")
    assert ratios_from(file) == {("1001", "FR"): 0.25}
    file.write_text("hs,country,ratio\n1001,FR,40\n")
    with pytest.raises(InputError, match=r"row 2: the ratio is 40; write 0\.4"):
        ratios_from(file)


def volume(entry, hs, country, year):
    table = read_volumes([VolumeFile.model_validate(entry)], [hs], Coverage())
    return table.filter(country=country, year=year)["tonnes"].item()


@pytest.mark.parametrize(
    ("file", "key", "tonnes"),
    [
        ("production/world_mining_data_2018_2024.csv", ("760110", "AR", 2018), 439_600),
        ("production/MCS2025_World_Data.csv", ("260600", "RU", 2024), 6_300_000),
        ("production/MCS2025_World_Data.csv", ("760110", "US", 2023), 750_000),
        ("faostat/crop_production_2018_2022.csv", ("1005", "AL", 2018), 391_104),
    ],
)
def test_published_files_read_as_they_are(shared_data, file, key, tonnes):
    assert volume(shared_data / "trade" / file, *key) == tonnes


def test_the_two_layouts_of_usgs_agree_on_china(shared_data):
    files = ("MCS2025_World_Data.csv", "MCS2026_Commodities_Data.csv.gz")
    estimate, revised = (
        volume(shared_data / "trade" / "production" / name, "760110", "CN", 2024) for name in files
    )
    assert revised == pytest.approx(estimate, rel=0.05)


def test_metal_content_needs_a_factor(shared_data):
    path = shared_data / "trade" / "production" / "world_mining_data_2018_2024.csv"
    with pytest.raises(InputError, match=r"'Iron \(Fe\)' is metal content"):
        volume({"path": path, "commodities": {"Iron (Fe)": "2601"}}, "2601", "AU", 2022)
    converted = {"path": path, "commodities": {"Iron (Fe)": {"hs": "2601", "factor": 1.6}}}
    assert volume(converted, "2601", "AU", 2022) == pytest.approx(584e6 * 1.6, rel=0.01)


def test_faostats_download_is_complete_and_has_no_sums_of_countries(tmp_path):
    rows = [
        ("'156", "China, mainland"),
        ("'159", "China"),
        ("'158", "China, Taiwan Province of"),
        ("'057", "Micronesia"),
    ]
    text = "Area Code (M49),Area,Item,Element,Year,Unit,Value\n" + "".join(
        f'{code},"{area}",Wheat,{element},2022,{unit},5\n'
        for code, area in rows
        for element, unit in (("Production", "t"), ("Area harvested", "ha"))
    )
    with zipfile.ZipFile(path := tmp_path / "fao.zip", "w") as archive:
        archive.writestr("Production_Crops_Livestock_E_All_Data_(Normalized).csv", text)
    table = read_volumes([VolumeFile(path=path)], ["1001"], Coverage())
    assert table.sort("country").select("country", "tonnes", pl.col("complete")).rows() == [
        ("CN", 5, True),
        ("TW", 5, True),
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [("1001,FR,-1", "row 3: the volume is negative"), ("1001,DE,2", "row 3: repeats 1001 of DE")],
)
def test_a_bad_volume_is_named(tmp_path, row, message):
    (file := tmp_path / "volumes.csv").write_text(f"hs,country,tonnes\n1001,DE,1\n{row}\n")
    with pytest.raises(InputError, match=message):
        read_volumes([VolumeFile(path=file)], ["1001"], Coverage())


def test_a_remark_of_usgs_after_a_name_does_not_hide_the_country(tmp_path):
    header = "COMMODITY,COUNTRY,TYPE,UNIT_MEAS,PROD_2023\n"
    (path := tmp_path / "usgs.csv").write_text(
        f"{header}Talc,Brazil (beneficiated),Mine,thousand metric tons,5\n"
    )
    assert volume({"path": path, "commodities": {"Talc: Mine": "2526"}}, "2526", "BR", 2023) == 5000
