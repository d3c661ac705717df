"""The EcoSpold readers, held against bw2io's on the same files."""

import shutil
import zipfile
from collections import Counter

import polars as pl
import py7zr
import pytest
from polars.testing import assert_frame_equal

from benchmarks.ecospold_release import write_release
from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.sources.inventory.ecospold import read_ecospold
from tradewind.resources.study import Study
from tradewind.resources.study.keys.inventory import InventorySettings
from tradewind.resources.study.profile import load_profile


def read(path, coverage=None):
    return read_inventory(InventorySettings(path=path), coverage or Coverage())


@pytest.fixture(scope="module")
def extractors(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BRIGHTWAY2_DIR", str(tmp_path_factory.mktemp("bw2io")))
        return pytest.importorskip("bw2io.extractors")


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("invented") / "release"
    write_release(folder, 30)
    return folder


def amounts(exchanges):
    return Counter((name.strip(), amount) for name, amount in exchanges)


def test_a_linked_release_equals_bw2ios_reading(extractors, release):
    ours, theirs = (
        read(release),
        extractors.Ecospold2DataExtractor.extract(str(release / "datasets"), "db", use_mp=False),
    )
    activity_of = dict(ours.processes.select("process_id", "activity_id").rows())
    assert ours.processes.height == len(theirs) == 30
    for dataset in theirs:
        by_type = {
            kind: [e for e in dataset["exchanges"] if e["type"] == kind and e["amount"]]
            for kind in ("production", "technosphere", "biosphere")
        }
        (made,) = by_type["production"]
        process = ours.processes.filter(activity_id=dataset["activity"], product=made["name"]).row(
            0, named=True
        )
        assert (process["name"], process["location"], process["output_amount"]) == (
            dataset["name"],
            dataset["location"],
            made["amount"],
        )
        assert process["production_volume"] == made["production volume"]
        assert process["mass_kg"] == pytest.approx(made["properties"]["wet mass"]["amount"])
        inputs = ours.inputs.filter(process_id=process["process_id"])
        linked = [
            (activity_of[supplier], amount)
            for supplier, amount in inputs.select("supplier_id", "amount").rows()
        ]
        assert amounts(linked) == amounts((e["activity"], e["amount"]) for e in by_type["technosphere"])
        emissions = ours.emissions.filter(process_id=process["process_id"])
        assert amounts(emissions.select("flow_id", "amount").rows()) == amounts(
            (e["flow"], e["amount"]) for e in by_type["biosphere"]
        )
        spreads = sorted(e["scale"] for e in by_type["biosphere"] if e.get("uncertainty type") == 2)
        assert sorted(emissions.filter(uncertainty_type=2)["scale"]) == pytest.approx(spreads)


def test_real_ecospold_2_files_equal_bw2ios_reading(extractors, shared_data, tmp_path):
    samples = shared_data / "lci" / "samples" / "ecospold2"
    with zipfile.ZipFile(next(samples.glob("*.zip"))) as archive:
        for name in sorted(name for name in archive.namelist() if name.endswith(".spold"))[::40]:
            (tmp_path / name.rpartition("/")[2]).write_bytes(archive.read(name))
    shutil.copy(min(samples.glob("*.spold")), tmp_path)
    theirs = extractors.Ecospold2DataExtractor.extract(str(tmp_path), "db", use_mp=False)
    ours = read_ecospold(tmp_path, Coverage())
    assert sorted(ours.activities["name"]) == sorted(dataset["name"] for dataset in theirs)
    assert amounts(ours.exchanges.select("flow", "amount").rows()) == amounts(
        (e["name"], e["amount"]) for d in theirs for e in d["exchanges"]
    )


def test_real_ecospold_1_files_equal_bw2ios_reading(extractors, shared_data):
    folder = shared_data / "lci" / "samples" / "ecospold1"
    # The other two break the schema, so that bw2io refuses them; they are read all the same.
    assert all(read(file).emissions.height for file in folder.glob("A*.xml"))
    file = next(folder.glob("Acrylonitrile*"))
    (theirs,) = extractors.Ecospold1DataExtractor.extract(file, "db", use_mp=False)
    ours = read_ecospold(file, Coverage())
    assert ours.activities.select("name", "location").rows() == [(theirs["name"], theirs["location"])]
    assert amounts(ours.exchanges.select("flow", "amount").rows()) == amounts(
        (e["name"], e["amount"]) for e in theirs["exchanges"]
    )


def test_bafus_dialect_reads_with_its_profile(shared_data):
    file = shared_data / "lci" / "samples" / "ecospold1" / "bafu_dialect_synthetic.xml"
    inventory = read(file)
    assert inventory.processes.height == 1
    assert inventory.emissions.height > 0
    assert load_profile(Study(inventory={"path": file, "profile": "bafu"})).keep_locations == ("CH",)


def test_files_without_links_are_linked_where_one_maker_fits_and_counted_otherwise(shared_data):
    coverage = Coverage()
    inventory = read(next((shared_data / "lci" / "samples" / "ecospold2").glob("*.zip")), coverage)
    assert inventory.inputs.height > 1000
    assert inventory.inputs["supplier_id"].is_in(inventory.processes["process_id"].implode()).all()
    assert (
        coverage.frame().filter(pl.col("reason").str.contains("Several processes make it"))["count"].sum() > 0
    )


@pytest.mark.parametrize("form", ["zip", "7z", "workers"])
def test_archives_and_workers_give_the_same_inventory(release, tmp_path, monkeypatch, form):
    expected, path = read(release), tmp_path / f"release.{form}"
    if form == "zip":
        shutil.make_archive(tmp_path / "release", "zip", release)
    elif form == "7z":
        with py7zr.SevenZipFile(path, "w", filters=[{"id": py7zr.FILTER_COPY}]) as archive:
            archive.writeall(release / "datasets", "datasets")
    else:
        monkeypatch.setattr("tradewind.resources.sources.inventory.ecospold._FEWEST_FOR_WORKERS", 2)
        path = release
    for table, frame in read(path).tables().items():
        assert_frame_equal(frame, expected.tables()[table], check_exact=True)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:-200], "not well-formed XML"),
        (
            lambda text: text.replace(b"<ecoSpold", b'<!DOCTYPE e [<!ENTITY a "b">]><ecoSpold', 1),
            "declares XML entities",
        ),
        (lambda text: text.replace(b' amount="', b' amount="x', 1), "line .*the amount"),
    ],
)
def test_a_bad_file_is_named(release, tmp_path, spoil, message):
    (tmp_path / "bad.spold").write_bytes(spoil(min(release.glob("datasets/*")).read_bytes()))
    with pytest.raises(InputError, match=rf"bad\.spold: .*{message}"):
        read(tmp_path)
