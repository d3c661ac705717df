"""A newcomer's way to the real study, with a server on loopback in place of the publishers."""

import gzip
import shutil
import threading
import zipfile
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import polars as pl
import pytest

from tests.support import tradewind_in_process
from tradewind.resources.sources.fetch import fetch
from tradewind.resources.sources.fetch.needs import needs_of
from tradewind.resources.sources.fetch.sources import SOURCES
from tradewind.resources.store import open_snapshot

AS_THEY_ARE = (
    "lci/electricity/owid_generation_by_source.json",
    "trade/production/MCS2025_World_Data.csv",
    "national/ifa_fertiliser_by_crop.csv.gz",
)
CROPS = {"Wheat": "100190", "Maize": "100590", "Rice": "100630", "Soya beans": "120100"}


def archive(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return zipfile.ZipFile(path, "w")


def publish(data, folder, years=(2022,)):
    """The public data in its publishers' layouts. FAOSTAT's trade in crops stands in for BACI's."""
    text = partial(pl.read_csv, infer_schema=False)
    for name in AS_THEY_ARE:
        (folder / name).parent.mkdir(parents=True)
        shutil.copyfile(data / name, folder / name)

    name = "lci/uslci/uslci_fy20_q3_02_json_ld.zip"
    with zipfile.ZipFile(data / name) as source, archive(folder / name) as target:
        for member in source.namelist():
            target.writestr(f"USLCI_2020Q3R2-c4f2645/{member}", source.read(member))

    countries = text(data / "trade/baci/country_codes_V202601.csv").unique("country_iso3", keep="first")
    number = dict(countries.select("country_iso3", "country_code").rows()) | {"TWN": "490"}
    crops = text(data / "trade/faostat/crop_trade_2018_2022.csv.gz").select(
        t="year",
        i=pl.col("exporter_iso3").replace_strict(number, default=None),
        j=pl.col("importer_iso3").replace_strict(number, default=None),
        k=pl.col("item").replace_strict(CROPS),
        v=pl.selectors.matches("_t$|^tonnes$"),
        q=pl.selectors.matches("_t$|^tonnes$"),
    )
    crops = crops.drop_nulls().filter(pl.col("i") != pl.col("j")).unique(list("tijk"), keep="first")
    with archive(folder / "trade/baci/BACI_HS92_V202601.zip") as target:
        target.write(data / "trade/baci/country_codes_V202601.csv", "country_codes_V202601.csv")
        for year in years:
            name = f"BACI_HS92_Y{year}_V202601.csv"
            added = crops.filter(t=str(year)).write_csv(include_header=False).encode()
            target.writestr(name, gzip.decompress((data / f"trade/baci/{name}.gz").read_bytes()) + added)

    elements = {
        "Area harvested": ("faostat_area_harvested_2020", "hectares", "ha"),
        "Production": ("faostat_crops_livestock", "tonnes", "t"),
    }
    rows = pl.concat(
        text(data / f"national/{file}.csv.gz")
        .filter(year="2020")
        .select(
            pl.col("fao_item_code").alias("Item Code"),
            Area="country", Item="item", Year="year",
            Element=pl.lit(element), Unit=pl.lit(unit), Value=column,
        )
        for element, (file, column, unit) in elements.items()
    )  # fmt: skip
    name = "Production_Crops_Livestock_E_All_Data_(Normalized)"
    with archive(folder / f"trade/faostat/{name}.zip") as target:
        target.writestr(f"{name}.csv", rows.write_csv())


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """The address of a server of `served`, with an empty working directory beside it."""
    for name in ("served", "study"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "study")
    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), partial(Quiet, directory=tmp_path / "served")) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def publish_lost_units(data, folder, mirror):
    """As `fetch` works them out from the publishers' three releases."""
    others = [shutil.copy(file, folder) for file in sorted(data.glob("lci/samples/*/uslci_fy[12][81]*.zip"))]
    names = ["lci/uslci/uslci_fy20_q3_02_json_ld.zip", *sorted(Path(file).name for file in others)]
    source = SOURCES["uslci-units"]
    served = replace(source.files[0], addresses=tuple(f"{mirror}/{name}" for name in names))
    [made] = fetch(replace(source, files=(served,)), folder)
    return pl.read_csv(made.path)


def test_init_and_fetch_give_a_study_that_runs(mirror, shared_data, tmp_path):
    publish(shared_data, tmp_path / "served")
    found = publish_lost_units(shared_data, tmp_path / "served", mirror)
    listed = pl.read_csv(shared_data / "lci/uslci/unit_corrections.csv")
    both = listed.join(found, on=["process_id", "exchange_index"])
    alike = both["multiply_amount_by"].is_close(both["multiply_amount_by_right"], rel_tol=0.01)
    assert alike.sum() >= 0.98 * listed.height
    assert "World Mining Data" in tradewind_in_process("init", "--example", "uslci").stdout
    tradewind_in_process("fetch", "--mirror", mirror)
    tradewind_in_process("run", "--select", "scores")
    with open_snapshot("tradewind-store", unfinished=True) as snapshot:
        query = """
            SELECT location, score FROM scores JOIN processes USING (process_id)
            WHERE category = 'climate change' AND kind = ? AND name = ?
        """
        ingot = "Aluminum, primary, ingot, at plant, 1998"
        # An independent calculation gives 13.97 with IPCC's factors, and 29.9 without the corrected units.
        assert snapshot.sql(query, ["original", ingot])["score"].item() == pytest.approx(13.97, rel=0.02)
        wheat = dict(snapshot.sql(query, ["production", "Wheat, at field"]).rows())
        assert wheat["FR"] < wheat["US"] < 0.9 * wheat["IN"]


def test_one_failed_download_does_not_stop_the_others(mirror, tmp_path):
    grids = tmp_path / "served" / AS_THEY_ARE[0]
    grids.parent.mkdir(parents=True)
    grids.write_text("{}")
    assert "There is no study.toml" in tradewind_in_process("fetch", "--mirror", mirror, expect=2).stderr
    tradewind_in_process("init", "mine", "--example", "uslci")
    failed = tradewind_in_process("fetch", "--study", "mine", "--mirror", mirror, expect=2)
    assert failed.stderr.count("by hand") == len(needs_of(tmp_path / "study/mine")) - 1 == 6
    assert (tmp_path / "study/mine/data" / AS_THEY_ARE[0]).exists()
