"""Codes, units and countries in tables of trade and production. All amounts are invented."""

import json
import zipfile

import polars as pl
import pytest

import tradewind
from tests.support import REPOSITORY
from tradewind.coverage import Coverage
from tradewind.errors import InputError, TradewindError
from tradewind.hs import reach
from tradewind.resources.sources.fetch.fitting import edition_for
from tradewind.resources.sources.fetch.sources import SOURCES
from tradewind.resources.sources.trade.bilateral import read_bilateral
from tradewind.resources.sources.trade.commodities import read_commodities
from tradewind.resources.sources.trade.fao_items import fao_item
from tradewind.resources.sources.trade.ratios import read_ratios
from tradewind.resources.sources.trade.volumes import read_volumes
from tradewind.resources.store.snapshot import open_snapshot
from tradewind.resources.study import Study
from tradewind.resources.study.keys.trade import DataFile, TradeSettings, VolumeFile
from tradewind.resources.study.toml_file import read_toml
from tradewind.tables.trade import PRODUCTION
from tradewind.trade.revisions import count_lost


@pytest.fixture
def saved(tmp_path):
    def save(*lines, name="table.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return save


def volumes(path, codes, coverage=None, **entry):
    table = read_volumes([VolumeFile(path=path, **entry)], codes, coverage or Coverage())
    return {(hs, country): tonnes for hs, country, tonnes in table.select("hs", "country", "tonnes").rows()}


def faostat(folder, *rows):
    text = "Area Code (M49),Area,Item Code,Item Code (CPC),Item,Unit,Value,Element,Year\n"
    with zipfile.ZipFile(folder / "fao.zip", "w") as archive:
        archive.writestr("All_(Normalized).csv", text + "".join(f"{row},Production,2022\n" for row in rows))
    return folder / "fao.zip"


def test_codes_that_were_stored_as_numbers(tmp_path, saved):
    pl.DataFrame({"product": ["ingot"], "hs": [7601.10]}).write_excel(tmp_path / "map.xlsx")
    for file in (tmp_path / "map.xlsx", saved('{"ingot": 7601.10}', name="map.json")):
        assert read_commodities(file)["hs"].item() == "760110"
    assert TradeSettings(newer_codes=[7601.10, 10121]).newer_codes == ("760110", "010121")


@pytest.mark.parametrize("amount", ["40,Mt", "40000,kt/yr", "4e10,kilogram", "40,million tonnes", "4e7,"])
def test_volumes_are_converted(saved, amount):
    file = saved("hs,country,volume,unit", f"760110,CN,{amount}")
    assert volumes(file, ["760110"]) == pytest.approx({("760110", "CN"): 4e7})


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("volume,unit|760110,CN,4,mt", "row 2: the unit 'mt' may mean"),
        ("volume,unit|760110,CN,4,tons", "may mean"),
        ("volume,unit|760110,CN,4,m3", "is in 'm3'"),
        ("volume,unit|760110,CN,4,Mt|760110,IN,4,", "row 3: needs a unit"),
        ("tonnes,unit|760110,CN,4,kg", "the column tonnes is in tonnes, but the unit is 'kg'"),
        ("tonnes|760110,NO,4|7601.1,Norway,4", "row 3: repeats 760110 of Norway, which row 2 has"),
        ("tonnes|7601,NO,4|760110,NOR,5", "row 2: the codes under 7601 add up to more"),
        ("tonnes|76011,NO,4", "could be several"),
    ],
)
def test_doubtful_volumes_are_refused(saved, lines, message):
    with pytest.raises(InputError, match=message):
        volumes(saved(*f"hs,country,{lines}".split("|")), ["760110"])


def test_regions_and_provinces_are_no_countries(saved):
    places = ("China", "Asia (ex China)", "Southern Africa", "Inner Mongolia")
    file, coverage = saved("hs,country,tonnes", *(f"760110,{place},5" for place in places)), Coverage()
    assert volumes(file, ["760110"], coverage) == {("760110", "CN"): 5}
    assert coverage.frame().filter(topic="volume of no one country")["amount"].sum() == 15


def test_parts_of_a_country_add_up_but_not_with_the_whole(saved):
    lines = ("hs,country,iso3,tonnes", "2701,Western basin,RUS,1", "2701,Eastern basin,RUS,2")
    assert volumes(saved(*lines), ["2701"]) == {("2701", "RU"): 3}
    with pytest.raises(InputError, match="repeats"):
        volumes(saved(*lines, "2701,Russia,RUS,3"), ["2701"])


def test_a_heading_beside_its_codes_counts_once(saved):
    file = saved("hs,country,tonnes", "2701,AU,10", "270111,AU,1", "270112,AU,3", "2606,AU,7")
    found = volumes(file, ["2701", "270112", "270119", "260600"])
    assert found == {("2701", "AU"): 10, ("270112", "AU"): 3, ("270119", "AU"): 6, ("260600", "AU"): 7}
    assert volumes(file, ["270119"]) == {("270119", "AU"): 6}


def test_eggs_are_read_by_weight(tmp_path):
    eggs = "'250,France,1062,'0231,\"Hen eggs in shell, fresh\""
    file = faostat(tmp_path, f"{eggs},1000 No,15000000", f"{eggs},t,900000")
    for names in (None, *({name: "040721"} for name in ("Hen eggs in shell, fresh", "1062", "0231"))):
        assert volumes(file, ["040721"], commodities=names) == {("040721", "FR"): 900_000}


def test_the_uslci_study_reads_todays_item_names(tmp_path):
    names = read_toml(REPOSITORY / "examples/uslci/study.toml")["production"]["reported"][0]["commodities"]
    items = ("15,,Wheat", "56,,Maize (corn)", "27,,Rice", "236,,Soybeans", "1717,,Cereals primary")
    file = faostat(tmp_path, *(f"'250,France,{item},t,100" for item in items))
    expected = {("1005", "FR"): 100, ("1006", "FR"): 67, ("1201", "FR"): 100}
    for given in (names, None):
        assert volumes(file, ["1005", "1006", "1201"], commodities=given) == pytest.approx(expected)


def test_items_of_one_code_add_up_unless_unlike_trade(tmp_path):
    items = ("328,,Seed cotton", "767,,Renamed lint", "402,,Green", "403,,Dry")
    file, coverage = faostat(tmp_path, *(f"'356,India,{item},t,10" for item in items)), Coverage()
    assert volumes(file, ["520100", "070310"], coverage) == {("520100", "IN"): 10, ("070310", "IN"): 20}
    assert "item unlike trade" in coverage.frame()["topic"]


def test_built_in_items_agree_with_faos_correspondence(shared_data):
    listed = pl.read_csv(shared_data / "national" / "fao_item_to_hs.csv.gz", infer_schema=False)
    for column, revision in (("hs12", "HS12"), ("hs07", "HS07")):
        codes = set(";".join(listed[column]).split(";"))
        for number, name, theirs in listed.select("fao_item_code", "fao_item", column).rows():
            item = fao_item(name)
            assert item
            assert item == fao_item("", number)
            ours = set(reach([item.scope(revision)], codes, {})["hs"])
            # Some older codes are those of HS92, which FAO's list does not go back to.
            assert ours == set(theirs.split(";")) or (revision == "HS07" and ours > set(theirs.split(";"))), (
                name
            )


def test_ratios_go_by_the_nearest_level(saved):
    rows = ("7601.1,NO,0.2", "7601,NO,0.9", "7601,FR,0.5", "270111,AU,0.2", "270112,AU,0.4", "1001,FR,0.1")
    file, coverage = saved("hs,country,ratio", *rows), Coverage()
    study = Study(inventory={"path": file}, production={"exiobase": file})
    found = read_ratios(study, ["760110", "2701"], coverage).sort("hs", "country")
    assert found["ratio"].to_list() == pytest.approx([0.3, 0.5, 0.2])
    assert coverage.frame().filter(topic="ratio not used")["subject"].to_list() == ["table.csv: 1001"]
    saved("hs,country,ratio", "760110,NO,0.2", "7601.1,Norway,0.2")
    with pytest.raises(InputError, match="row 3: repeats"):
        read_ratios(study, ["760110"], coverage)


def test_a_concordance_of_codes_serves_their_heading(saved):
    file = saved("region,product,ratio", "FR,Special,0.25")
    products = saved(json.dumps({"2701.11": "Special", "2606": "Special"}), name="products.json")
    study = Study(inventory={"path": file}, production={"exiobase": file, "exiobase_products": products})
    assert set(read_ratios(study, ["2701", "260600"], Coverage())["hs"]) == {"2701", "260600"}


def test_a_table_of_trade_is_converted_and_divided(saved):
    lines = ("year,hs,exporter,importer,quantity,unit", "2022,1001,FR,DE,4,kt")
    world = {"100119": 1, "100199": 3}
    flows = read_bilateral([DataFile(path=saved(*lines))], ["100199"], None, Coverage(), world).flows
    assert flows.select("hs", "tonnes").rows() == [("100199", 3000)]
    file = saved(*lines, "2022,100199,FRA,DE,500,t")
    assert read_bilateral([DataFile(path=file)], ["1001"], None, Coverage()).flows["tonnes"].item() == 4000
    saved(*lines, "2022,1001,France,DEU,4,kt")
    with pytest.raises(InputError, match="row 3: repeats 1001 from France to DEU"):
        read_bilateral([DataFile(path=file)], ["1001"], None, Coverage())


def test_fetch_fits_a_study_whose_data_is_not_there_yet(saved):
    saved('hs_revision = "HS17"', name="own.toml")

    def edition(*lines, asked=None):
        return edition_for(SOURCES["baci"], saved(*lines, name="study.toml"), asked)

    profile = 'inventory.profile = "own.toml"'
    assert edition(profile, 'trade.baci = "BACI_HS92_V202601.zip"') == SOURCES["baci"].edition(None)
    assert edition(profile).startswith("HS17")
    assert edition(profile, 'trade.hs_revision = "HS22"').startswith("HS22")
    assert edition_for(SOURCES["baci"], REPOSITORY / "examples" / "uslci", None).startswith("HS92")
    with pytest.raises(TradewindError, match="are of HS17"):
        edition(profile, asked="HS92_V202601")


def test_lost_products_are_named_without_a_stated_revision():
    lost = pl.DataFrame({"product": ["wheat"], "hs": ["100199"]})
    assert "wheat (100199)" in str(count_lost(lost, "HS92", None, Coverage()))
    assert count_lost(lost.clear(), "HS92", None, Coverage()) is None


def test_another_revision_is_named_and_the_right_one_gets_faostats_wheat(tmp_path, saved, caplog):
    processes = (
        "process_id,name,product,location,unit",
        "p,farming,wheat,RoW,kg",
        "m,market for wheat,wheat,GLO,kg",
    )
    saved(*processes, name="inventory/processes.csv")
    saved("process_id,supplier_id,amount", "m,p,1", name="inventory/inputs.csv")
    saved("process_id,flow,compartment,unit,amount", "p,CO2,air,kg,1", name="inventory/emissions.csv")
    saved("product,hs", "wheat,100199", "absent from the inventory,120190", name="codes.csv")
    for revision, code in (("HS92", 100190), ("HS17", 100199)):
        saved("t,i,j,k,v,q", f"2022,251,276,{code},300,1000", name=f"{revision}/BACI_{revision}_Y2022_V1.csv")
    faostat(tmp_path, "'250,France,15,,Wheat,t,30000", "'356,India,15,,Wheat,t,100000")
    study = saved(
        'inventory.path = "inventory"\nregionalize.commodities = "codes.csv"',
        'production.reported = "fao.zip"',
        'trade = { baci = "HS92", hs_revision = "HS17" }',
        name="study.toml",
    )
    store = tmp_path / "store"
    tradewind.run(study, store, select="lost_products")
    assert "are of HS17, but its BACI release is of HS92" in caplog.text
    assert "no trade markets: wheat (100199)." in caplog.text
    tradewind.run(study, store, select="production", overrides=[f"trade.baci={tmp_path / 'HS17'}"])
    with open_snapshot(store, unfinished=True) as built:
        assert built.read(PRODUCTION).select("country", "tonnes").rows() == [("FR", 30_000), ("IN", 100_000)]
