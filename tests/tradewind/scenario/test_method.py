"""Edits on invented worlds small enough to follow by hand."""

import random

import polars as pl
import pytest

from tests.tradewind.regionalize.world import HEAT, POWER, World
from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.scenario.baseline import Baseline
from tradewind.scenario.changes import changes_of
from tradewind.scenario.edits import Edit, Faults
from tradewind.tables.inventory import INVENTORY_INPUTS
from tradewind.tables.system import LINKS, PROCESSES
from tradewind.tables.trade import SELECTION


class Edited:
    def __init__(self, built, *edits):
        tables = {
            PROCESSES: built.processes,
            LINKS: built.links,
            SELECTION: built.selection,
            INVENTORY_INPUTS: built.originals.inventory.inputs,
        }
        baseline = Baseline(lambda table: tables[table].lazy(), lambda: built.originals)
        numbered = [Edit(row, **edit) for row, edit in enumerate(edits, 2)]
        self.coverage = Coverage()
        self.changes = changes_of(
            numbered, Faults("edits.csv"), baseline, built.originals.geography, self.coverage
        )
        added = self.changes.added.select(pl.format("{} [{}]*", "name", "location")).to_series()
        self.labels = [*built.labels, *added]

    def inputs(self, label):
        links = self.changes.links.filter(process_key=self.labels.index(label))
        return {
            self.labels[key]: amount for key, amount in links.select("supplier_key", "amount").iter_rows()
        }


def at(place, product="ore", name=None, market=None, **quantity):
    ((kind, value),) = quantity.items()
    where = {"location": place}
    return {
        "quantity": kind.replace("_", " "),
        "value": value,
        "product": product,
        "name": name,
        "market": market,
    } | where


def by_id(uuid, volume):
    return {"quantity": "production volume", "value": volume, "uuid": uuid}


@pytest.fixture(scope="module")
def source():
    """Not regionalized: Europe makes 10 + 30, the rest 60; a group holds both markets."""
    world = World()
    lorry = world.market("lorry", "GLO", unit="ton kilometer")
    mine = {
        place: world.add("mining", "ore", place, production_volume=volume, activity_id=f"uuid-{place}")
        for place, volume in {"FR": 10.0, "DE": 30.0, "CN": 60.0}.items()
    }
    world.add("mining, gravel", "gravel", "DE", activity_id="uuid-DE")
    europe = world.market("ore", "RER", {mine["FR"]: 0.25, mine["DE"]: 0.75, "self": 0.02, lorry: 3})
    rest = world.market("ore", "RoW", {mine["CN"]: 1})
    world.add("market group for ore", "ore", "GLO", {europe: 0.4, rest: 0.6})
    return world.regionalize({})


GROUP, EUROPE = "market group for ore [GLO]", "market for ore [RER]"


@pytest.mark.parametrize(
    "edit",
    [
        by_id("uuid-FR", 30),
        by_id("mining [FR]", 30),
        at("FR", production_volume=30),
        at("FR", factor=3),
        at("FR", share=0.25),
        at("FR", share=0.5, market="RER"),
        at("FR", share=0.25, market=GROUP),
    ],
)
def test_every_way_of_tripling_france_moves_its_market_and_the_group_above(source, edit):
    edited = Edited(source, edit)
    kept = {EUROPE: 0.02, "market for lorry [GLO]": 3}
    assert edited.inputs(EUROPE) == pytest.approx({"mining [FR]": 0.5, "mining [DE]": 0.5} | kept)
    assert edited.inputs(GROUP) == pytest.approx({EUROPE: 0.5, "market for ore [RoW]": 0.5})
    assert edited.inputs("market for ore [RoW]") == {}
    assert edited.changes.log.select("location", "old_volume", "new_volume").rows() == [
        ("FR", 10, pytest.approx(30))
    ]


def test_the_published_case_of_china_at_80_percent():
    world = World()
    shares = {"CN": 0.5061, "RU": 0.0957, "RoW": 0.3982}
    world.market("ore", "RoW", {world.add("mining", "ore", place): share for place, share in shares.items()})
    after = Edited(world.regionalize({}), at("CN", share=0.8, market="RoW")).inputs("market for ore [RoW]")
    assert (after["mining [CN]"], after["mining [RU]"]) == pytest.approx((0.8, 0.039), abs=3e-4)


def test_shares_hold_together_with_each_other_and_with_factors(source):
    log = Edited(source, at("FR", share=0.2), at("DE", share=0.3), at("CN", factor=0.5)).changes.log
    assert dict(log.select("location", "new_volume").rows()) == pytest.approx({"FR": 12, "DE": 18, "CN": 30})


def test_a_share_of_one_closes_the_others(source):
    edited = Edited(source, at("FR", share=1))
    assert edited.inputs(GROUP) == pytest.approx({EUROPE: 1, "market for ore [RoW]": 0})
    assert edited.coverage.frame().select("topic", "subject").rows() == [
        ("market without suppliers", "market for ore [RoW]")
    ]


def test_a_new_supplier_enters_the_nearest_original_market(source):
    edited = Edited(source, at("SE", name="mining", production_volume=40))
    assert edited.inputs(EUROPE)["mining [SE]*"] == pytest.approx(0.5)
    assert edited.inputs(GROUP)[EUROPE] == pytest.approx(80 / 140)


def test_all_faults_are_reported_together_by_row(source):
    edits = [
        by_id("uuid-DE", 1),
        by_id("nope", 1),
        at("FR", "oer", factor=2),
        at("SE", factor=2),
        at("Atlantis", factor=2),
        at("FR", factor=2),
        by_id("uuid-FR", 5),
        at("CN", share=0.5, market="RER"),
    ]
    with pytest.raises(InputError) as raised:
        Edited(source, *edits)
    expected = [
        "2: the activity has several products",
        "3: no process or activity has the id",
        "4: no process makes 'oer'. Did you mean 'ore'",
        "5: SE has no such producer",
        "6: 'Atlantis' is no country",
        "8: repeats a producer that row 7",
        "9: it supplies nothing to that market",
    ]
    lines = str(raised.value).splitlines()[1:]
    assert [line[6 : 6 + len(start)] for line, start in zip(lines, expected, strict=True)] == expected


def test_shares_above_one_in_all_are_refused(source):
    with pytest.raises(InputError, match=r"(?s)row 2: .* add up to 1.1.*row 3"):
        Edited(source, at("FR", share=0.6), at("DE", share=0.5))


@pytest.fixture(scope="module")
def traded():
    world = World()
    grid = world.market(POWER, "GLO", unit="kilowatt hour")
    world.market(POWER, "IS", unit="kilowatt hour")
    boiler, engine = (world.add(name, HEAT, "FR") for name in ("boiler", "engine"))
    heat = world.market(HEAT, "RER", {boiler: 0.5, engine: 0.5})
    wells = {world.add(name, "tap water", "GLO"): 0.5 for name in ("well", "desalination")}
    inputs = {grid: 2, heat: 8, world.market("tap water", "GLO", wells): 1}
    pits = {world.add("pit", "ore", place, inputs): 0.5 for place in ("RoW", "CN")}
    world.add("leaching", "ore", "GLO", {grid: 1})
    world.market("ore", "GLO", pits)
    flows = {("CN", "CN"): 40, ("CN", "IS"): 10, ("FR", "IS"): 10, ("FR", "FR"): 40}
    return world.regionalize({"ore": flows})


WORLD = "production market for ore [GLO]"


def test_an_edit_reaches_trade_markets_and_original_ones(traded):
    edited = Edited(traded, at("CN", share=0.8))
    assert edited.inputs(WORLD) == pytest.approx({"pit [CN]*": 0.8, "pit [FR]*": 0.2})
    assert edited.inputs("consumption market for ore [IS]") == pytest.approx(
        {"pit [CN]*": 0.8, "pit [FR]*": 0.2}
    )
    assert edited.inputs("market for ore [GLO]") == pytest.approx({"pit [CN]*": 0.8, "pit [RoW]": 0.2})
    assert (
        edited.inputs("consumption market for ore [FR]")
        == edited.inputs("consumption market for ore [CN]")
        == {}
    )


def test_a_new_producing_country_is_regionalized_and_supplies_itself_and_the_world(traded):
    edited = Edited(traded, at("IS", name="leaching", production_volume=20_000))
    assert edited.inputs("leaching [IS]*") == {f"market for {POWER} [IS]": 1}
    assert edited.inputs(WORLD)["leaching [IS]*"] == pytest.approx(20 / 120)
    assert edited.inputs("consumption market for ore [IS]")["leaching [IS]*"] == pytest.approx(0.5)


def test_a_new_technology_sells_where_its_country_sells(traded):
    edited = Edited(traded, at("FR", name="leaching", share=1 / 3))
    assert edited.changes.log["new_volume"].to_list() == pytest.approx([50_000])
    assert edited.inputs("consumption market for ore [FR]") == pytest.approx(
        {"pit [FR]*": 0.5, "leaching [FR]*": 0.5}
    )
    assert edited.inputs("consumption market for ore [IS]")["leaching [FR]*"] == pytest.approx(1 / 3)


def test_heat_bought_from_plants_and_technology_mixes_follow_their_markets(traded):
    edited = Edited(traded, at("FR", HEAT, "engine", factor=3), at("GLO", "tap water", "well", factor=4))
    heat = edited.inputs("pit [FR]*")
    assert (heat["boiler [FR]"], heat["engine [FR]"]) == pytest.approx((2, 6))
    assert edited.inputs("technology mix for tap water [CN]") == pytest.approx(
        {"well [CN]*": 0.8, "desalination [CN]*": 0.2}
    )


@pytest.mark.parametrize("seed", range(5))
def test_any_factors_keep_each_markets_total_whatever_their_order(traded, seed):
    rng = random.Random(seed)
    edits = [at(place, factor=rng.choice([0, rng.lognormvariate(0, 3)])) for place in ("CN", "FR", "RoW")]
    links = Edited(traded, *edits).changes.links
    assert links.equals(Edited(traded, *reversed(edits)).changes.links)
    before = traded.links.join(links, on="process_key", how="semi")
    totals = [
        dict(side.group_by("process_key").agg(pl.col("amount").sum()).rows()) for side in (links, before)
    ]
    assert totals[0] == pytest.approx(totals[1])
