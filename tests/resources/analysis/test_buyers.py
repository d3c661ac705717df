"""Scenarios that change one market's mix."""

import shutil

import polars as pl
import pytest

from tradewind import TradewindError, apply_scenario, open_store
from tradewind.coverage import Coverage
from tradewind.resources.sources.edits import read_edits
from tradewind.resources.store import open_snapshot
from tradewind.resources.study.profile import stored_geography
from tradewind.scenario.baseline import Baseline
from tradewind.scenario.changes import changes_of
from tradewind.scenario.edits import Faults
from tradewind.tables.system import LINKS, PROCESSES

INGOT = "aluminium, primary, ingot"
MARKET = f"consumption market for {INGOT} [DE]"


@pytest.fixture(scope="module")
def apply(example_store, tmp_path_factory):
    folder = tmp_path_factory.mktemp("buyers")
    store = shutil.copytree(example_store, folder / "store")

    def applied(*rows):
        lines = ["product,location,share,buyer", *(f'"{INGOT}",{row}' for row in rows)]
        (folder / "edit.csv").write_text("\n".join(lines))
        return open_store(store, apply_scenario(store, folder / "edit.csv"))

    return applied


def shares(store, country):
    return store.source(INGOT, country).set_index("origin").share_today


def test_only_the_buyers_mix_changes(store, apply):
    before = shares(store, "DE")
    with apply("Iceland,60%,Germany", "IR,0.1,DE", "IS,0,FR") as edited:
        others = before.drop(["IS", "IR"])
        expected = (0.3 * others / others.sum()).to_dict() | {"IS": 0.6, "IR": 0.1}
        assert shares(edited, "DE").to_dict() == pytest.approx(expected)
        assert shares(edited, "FR")["IS"] == 0
        assert shares(edited, "GB").to_dict() == pytest.approx(shares(store, "GB").to_dict())
        assert edited.table("scenario_mixes").market_id.nunique() == 2
        assert edited.table("processes").production_volume.equals(store.table("processes").production_volume)
        score = edited.model({f"{INGOT} [DE]": 1}).scores("climate").score.item()
        assert (
            score
            == edited.score(MARKET, "climate").score.item()
            < 0.8 * store.score(MARKET, "climate").score.item()
        )


def test_an_origin_that_sold_nothing_enters_with_all_its_routes(example_store, tmp_path):
    (file := tmp_path / "edit.csv").write_text(f'product,location,share,buyer\n"{INGOT}",IS,0.25,DE\n')
    with open_snapshot(example_store) as snapshot:
        processes = snapshot.read(PROCESSES).filter(product=INGOT)
        icelandic = processes.filter(kind="production", location="IS")
        market = processes.filter(kind="consumption_market", location="DE")["process_key"].item()
        is_sold = pl.col("supplier_key").is_in(icelandic["process_key"].implode()) & (
            pl.col("process_key") == market
        )
        scan = snapshot.scan
        baseline = Baseline(lambda table: scan(table).filter(~is_sold if table is LINKS else True), None)
        faults = Faults("")
        edits = read_edits(file, faults, Coverage()).edits
        changes = changes_of(edits, faults, baseline, stored_geography(snapshot), Coverage())
    entered = changes.mixes.join(icelandic, left_on="supplier_id", right_on="process_id")
    volumes = entered["production_volume"]
    assert entered["before"].sum() == 0
    assert list(entered["after"]) == pytest.approx(list(0.25 * volumes / volumes.sum()))
    bought = changes.links.filter(pl.col("supplier_key").is_in(processes["process_key"].implode()))
    bought = bought.filter(pl.col("supplier_key") != market)
    assert bought.filter(is_sold)["amount"].sum() == pytest.approx(0.25 * bought["amount"].sum())


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["IS,0.6,DE", "NO,0.6,DE"], "add up to 1.2"),
        (["IS,0.6,DE", "IS,0.1,DE"], "repeats"),
        (["IS,0.6,Tuvalu"], "fits no market"),
        (["PL,0.6,DE"], "no such producer"),
    ],
)
def test_faults(apply, rows, message):
    with pytest.raises(TradewindError, match=message):
        apply(*rows)
