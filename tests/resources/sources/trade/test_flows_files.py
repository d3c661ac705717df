"""BACI, plain tables of trade, Regioinvent's database, and the commodity table."""

import csv
import gzip
import os
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import polars as pl
import pytest

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.sources.trade.baci.release import Release
from tradewind.resources.sources.trade.baci.year import read_year
from tradewind.resources.sources.trade.bilateral import read_bilateral
from tradewind.resources.sources.trade.commodities import read_commodities
from tradewind.resources.sources.trade.prepared import read_prepared
from tradewind.resources.study.keys.trade import DataFile, TradeSettings
from tradewind.trade.flows import mean_imports, screened
from tradewind.trade.production import prepared_production
from tradewind.trade.reexports import with_domestic_supply
from tradewind.trade.screening import quantity_changes

NAME = "BACI_HS92_Y2021_V202601.csv"
ROWS = b"""t,i,j,k,v,q
2021,516,251,10121,5.5,"           NA"
2021,490,842,9999AA,1,2
2021,999,842,270111,3,30
2021,36,842,270111,1,10
2021,36,842,270112,2,20
2021,36,842,760110,2,20
"""
EXPECTED = [
    ("010121", "NA", "FR", None),
    ("2701", "AU", "US", 30),
    ("2701", "RoW", "US", 30),
    ("270112", "AU", "US", 20),
    ("9999AA", "TW", "US", 2),
]


def read(path, coverage=None):
    flows = read_year(Release.at(path), 2021, {"010121", "9999AA", "2701", "270112"}, coverage or Coverage())
    return flows.select("hs", "exporter", "importer", "tonnes").rows()


@pytest.mark.parametrize("form", ["folder", "gzip", "zip", "folder with zip"])
def test_baci_keeps_every_odd_code_in_every_form(tmp_path, form):
    if "zip" in form.split():
        with zipfile.ZipFile(tmp_path / "BACI_HS92_V202601.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(NAME, ROWS)
    else:
        (tmp_path / (NAME + ".gz" * (form == "gzip"))).write_bytes(
            gzip.compress(ROWS) if form == "gzip" else ROWS
        )
    coverage = Coverage()
    assert read(tmp_path / "BACI_HS92_V202601.zip" if form == "zip" else tmp_path, coverage) == EXPECTED
    assert coverage.frame().select("topic", "subject", "amount").rows() == [
        ("unknown country code", "999", 30)
    ]


@pytest.mark.parametrize("version", ["202001", "202201", "202301", "202401b"])
def test_every_published_country_table_reads(tmp_path, shared_data, version):
    shutil.copy(shared_data / "trade" / "baci_formats" / f"country_codes_V{version}.csv", tmp_path)
    (tmp_path / NAME).write_bytes(ROWS)
    assert read(tmp_path) == EXPECTED


def test_the_padded_sample_equals_a_reading_by_the_csv_module(shared_data):
    folder = shared_data / "trade" / "baci_formats"
    with gzip.open(folder / "sample_BACI_HS92_Y2021_V202301.csv.gz", "rt") as stream:
        rows = [row for row in csv.DictReader(stream) if row["k"].zfill(6).startswith("08")]
    flows = read_year(Release.at(folder), 2021, {"08"}, Coverage())
    assert flows["tonnes"].sum() == pytest.approx(
        sum(float(row["q"]) for row in rows if "NA" not in row["q"])
    )
    assert set(flows["exporter"]) == {"AF", "ZA"}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (NAME, ROWS + b"2021,36,8", "truncated"),
        (NAME + ".gz", gzip.compress(ROWS, mtime=0)[:-12], "damaged or truncated"),
        (
            NAME,
            ROWS.replace(b"1,10\n", b"1,ten\n"),
            "line 5: the row has a quantity that is negative or not a number",
        ),
        (
            NAME,
            ROWS.replace(b"490", b"TWN"),
            "line 3: the row has a year, country or value that is not a number",
        ),
        (NAME, ROWS.replace(b"2021,999", b"2020,999"), "line 4: the row is not of 2021"),
        (NAME, ROWS.replace(b"k,v,q", b"k,v,w"), "lacks the columns q"),
        ("notes.csv", ROWS, "holds no file named like"),
    ],
    ids=["cut short", "cut gzip", "bad quantity", "bad country", "other year", "no quantity", "other name"],
)
def test_a_bad_year_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path)


def test_years_default_to_the_last_five_and_must_exist(shared_data):
    release = Release.at(shared_data / "trade" / "baci")
    assert release.chosen_years(None) == [2020, 2021, 2022, 2023, 2024]
    with pytest.raises(InputError, match="no file for 2012"):
        release.chosen_years([2012, 2020])


def test_screening_catches_the_copper_of_papua_new_guinea(shared_data):
    release = Release.at(shared_data / "trade" / "baci")
    flows = pl.concat(read_year(release, year, {"260300"}, Coverage()) for year in range(2019, 2024))
    before, after = (
        dict(side.filter(exporter="PG").group_by("year").agg(pl.col("tonnes").sum()).rows())
        for side in (flows, screened(flows, quantity_changes(flows)))
    )
    assert all(before[year] > 20e6 and 0.1e6 < after[year] < 1e6 for year in range(2019, 2023))


def test_a_plain_table_takes_names_and_its_own_years(tmp_path):
    file = tmp_path / "crops.csv"
    file.write_text(
        "item,year,exporter,importer,tonnes\nRice,2019,India,NA,10\nRice,2020,Türkiye,Atlantis,4\n", "utf-8"
    )
    entry, coverage = DataFile(path=file, commodities={"rice": {"hs": "100630", "factor": 0.5}}), Coverage()
    flows, years, _ = read_bilateral([entry], ["1006"], [2019, 2020, 2021], coverage)
    assert flows.select("hs", "exporter", "importer", "tonnes").rows() == [
        ("1006", "IN", "NA", 5),
        ("1006", "TR", "RoW", 2),
    ]
    assert years["year"].to_list() == [2019, 2020]
    assert set(coverage.frame()["topic"]) == {
        "unknown country",
        "year not in trade table",
        "codes summed to a heading",
    }


@pytest.mark.parametrize("with_importer", [True, False])
def test_prepared_domestic_supply_counts_with_or_without_an_importer(tmp_path, with_importer):
    path, columns = tmp_path / "trade_data.db", 'cmdCode, refYear, exporter, "quantity (t)", source'
    with closing(sqlite3.connect(path)) as database:
        database.executescript(f"""
            CREATE TABLE "Import data" ({columns}, importer);
            INSERT INTO "Import data" VALUES (10121, 2020, 'NA', NULL, 'BACI', 'DE'),
                (10121, 2020, 'NA', 20, 'BACI', 'FR'),
                ('854143', 2021, 'CN', 8, 'BACI', 'FR');
            CREATE TABLE "Export data" ({columns});
            INSERT INTO "Export data"
                VALUES ('010121', 2020, 'NA', 20, 'BACI'), ('854143', 2021, 'CN', 8, 'BACI');
            CREATE TABLE "Domestic production data" ({columns}{", importer" * with_importer});
            INSERT INTO "Domestic production data"
                VALUES ('010121', 2021, 'FR', 180, 'FAOSTAT'{", 'FR'" * with_importer});
        """)
    coverage = Coverage()
    flows, years, prepared = read_prepared(path, TradeSettings(), ["010121", "854143"], coverage)
    supply = with_domestic_supply(mean_imports(flows, years), prepared_production(prepared, years))
    # The second commodity is of the newer release, so its mean is over its one year.
    assert supply.rows() == [
        ("010121", "FR", "FR", 90),
        ("010121", "NA", "FR", 10),
        ("854143", "CN", "FR", 8),
    ]
    assert coverage.frame()["topic"].to_list() == ["flow without a quantity"]


def test_another_database_is_named(tmp_path):
    (path := tmp_path / "trade_data.db").write_text("not a database, but long enough to have a header")
    with pytest.raises(InputError, match="not Regioinvent's"):
        read_prepared(path, TradeSettings(), [], Coverage())


def test_commodities_read_under_any_locale(tmp_path):
    (file := tmp_path / "map.json").write_text('{"horses, Türkiye": 10121, "rest": "9999AA"}', "utf-8")
    script = (
        "import sys, pathlib; from tradewind.resources.sources.trade.commodities import read_commodities; "
        "print(ascii(read_commodities(pathlib.Path(sys.argv[1])).select('product', 'hs').rows()))"
    )
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    printed = subprocess.check_output(
        [sys.executable, "-c", script, file], env=os.environ | locale, text=True
    )
    assert printed.strip() == ascii([("horses, Türkiye", "010121"), ("rest", "9999AA")])


@pytest.mark.parametrize(
    ("rows", "message"),
    [("ore,26\nore,27", "row 3: gives 'ore' a second"), ("ore,iron", "row 2: 'iron' is no HS")],
)
def test_a_bad_commodity_is_named(tmp_path, rows, message):
    (file := tmp_path / "map.csv").write_text(f"product,hs\n{rows}\n")
    with pytest.raises(InputError, match=message):
        read_commodities(file)
