import random

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.tradewind.regionalize.world import HEAT, POWER, World
from tradewind.regionalize.markets import shares_sum_to_one
from tradewind.regionalize.relinking import amounts_unchanged

KWH = {"unit": "kilowatt hour"}


def copy_inputs(world, country, inputs):
    world.add("mining", "ore", "GLO", inputs)
    return world.regionalize({"ore": {(country, "JP"): 1}}).inputs(f"mining [{country}]*")


def grids(world):
    world.market(POWER, "FR", **KWH)
    world.add(f"market group for {POWER}", POWER, "RER", **KWH)
    return world.add(f"market group for {POWER}", POWER, "GLO", **KWH)


@pytest.mark.parametrize(
    ("country", "grid"),
    [("FR", "market for {} [FR]"), ("DE", "market group for {} [RER]"), ("CL", "market group for {} [GLO]")],
)
def test_only_power_is_swapped_and_not_the_network(country, grid):
    world = World()
    network = "transmission network, electricity, medium voltage"
    cable = world.market(network, "GLO", unit="kilometer")
    world.market(network, country, unit="kilometer")
    assert copy_inputs(world, country, {grids(world): 3, cable: 2}) == {grid.format(POWER): 3, cable: 2}


def test_swiss_mixes_become_the_grid_and_smelter_power_stays_in_its_family():
    world, smelter = World(), f"{POWER}, aluminium industry"
    grids(world)
    railway = world.market(f"{POWER}, for Swiss Federal Railways", "CH", **KWH)
    european = world.market(smelter, "IAI Area, EU27 & EFTA", **KWH)
    inputs = {railway: 1, world.market(smelter, "RoW", **KWH): 15}
    assert copy_inputs(world, "FR", inputs) == {f"market for {POWER} [FR]": 1, european: 15}


@pytest.mark.parametrize(
    ("country", "expected"),
    [
        ("FR", {"boiler [FR]": 7.5, "engine [FR]": 2.5}),
        ("PT", {"boiler [Europe without Switzerland]": 10}),
        ("CA", {"boiler [CA-AB]": 10 * 0.08 / 0.18, f"market for {HEAT} [CA-QC]": 10 * 0.1 / 0.18}),
        ("CL", {f"market for {HEAT} [RoW]": 10}),
    ],
)
def test_heat_comes_from_the_countrys_plants_and_is_never_lost(country, expected):
    world, europe = World(), "Europe without Switzerland"
    plant = {place: world.add("boiler", HEAT, place) for place in ("FR", europe, "CA-AB", "CA-QC", "US")}
    engine = world.add("engine", HEAT, "FR")
    parts = {
        world.market(HEAT, europe, {plant["FR"]: 0.3, engine: 0.1, plant[europe]: 0.6}): 0.5,
        world.market(HEAT, "RoW", {plant["CA-AB"]: 0.2, plant["US"]: 0.8}): 0.4,
        world.market(HEAT, "CA-QC", {plant["CA-QC"]: 1}): 0.1,
    }
    group = world.add(f"market group for {HEAT}", HEAT, "GLO", parts)
    assert copy_inputs(world, country, {group: 10}) == pytest.approx(expected)


def test_waste_keeps_its_sign():
    world, waste = World(), "municipal solid waste"
    french, rest = (world.market(waste, place, output=-1.0) for place in ("FR", "RoW"))
    assert copy_inputs(world, "FR", {rest: -2}) == {french: -2}


def trading_world():
    world = World()
    lorry = world.market("transport, freight, lorry", "GLO", unit="ton kilometer")
    warmth = world.market("heat, for transport of ore", "GLO", unit="megajoule")
    mine, brazil = world.add("mining", "ore", "RoW", emits={"dust": 2}), world.add("mining", "ore", "BR")
    europe = world.market("ore", "RER", {mine: 1, lorry: 0.2, warmth: 5})
    rest = world.market("ore", "RoW", {mine: 0.5, brazil: 0.5, lorry: 0.6})
    for place in ("FR", "CA-QC", "CH", "RER"):
        world.add("smelting", "metal", place, {europe: 1, rest: 2})
    world.add("roasting", "pellet", "DE", {brazil: 4})
    return world


TRADE = {
    "ore": {("FR", "FR"): 90, ("BR", "FR"): 10, ("BR", "CA"): 30, ("PE", "CA"): 20, ("BR", "TG"): 50},
    "metal": {("FR", "DE"): 1, ("IS", "DE"): 1},
}


@pytest.fixture(scope="module")
def built():
    return trading_world().regionalize(TRADE, dropped={"PE", "TG"})


def test_markets_mix_origins_and_get_the_average_of_the_lorry_alone(built):
    lorry = {"market for transport, freight, lorry [GLO]": 0.4}
    expected = {
        "consumption market for ore [FR]": {"mining [FR]*": 0.9, "mining [BR]*": 0.1},
        "consumption market for ore [CA]": {"mining [BR]*": 0.6, "mining [RoW]*": 0.4},
        "consumption market for ore [RoW]": {"mining [BR]*": 1},
        "production market for ore [GLO]": {"mining [FR]*": 0.45, "mining [BR]*": 0.45, "mining [RoW]*": 0.1},
    }
    for market, suppliers in expected.items():
        goods = {name: amount for name, amount in built.inputs(market).items() if "heat" not in name}
        assert goods == pytest.approx(suppliers | lorry)


def test_rest_of_world_exists_even_when_nobody_is_left_for_it(built):
    assert built.inputs("consumption market for metal [RoW]") == {
        "smelting [FR]*": 0.5,
        "smelting [IS]*": 0.5,
    }
    assert built.counted("empty RoW market") == {"metal": 1}


def test_two_inputs_that_meet_in_one_market_are_one_row(built):
    assert built.inputs("smelting [FR]*") == {"consumption market for ore [FR]": 3}
    assert built.inputs("smelting [IS]*") == {"consumption market for ore [RoW]": 3}


def test_only_national_originals_are_relinked(built):
    assert built.inputs("smelting [CA-QC]") == {"consumption market for ore [CA]": 3}
    untouched = {"market for ore [RER]": 1, "market for ore [RoW]": 2}
    assert built.inputs("smelting [CH]") == built.inputs("smelting [RER]") == untouched


def test_a_named_national_producer_gives_way_to_its_copy(built):
    assert built.inputs("roasting [DE]") == {"mining [BR]*": 4}
    assert built.inputs("market for ore [RoW]")["mining [BR]*"] == 0.5


def test_a_copy_without_inputs_keeps_its_emissions_in_its_own_place(built):
    assert built.emissions("mining [FR]*") == [("dust", "FR", 2)]
    assert built.row("mining [FR]*")["production_volume"] == pytest.approx(90_000)


def test_aggregated_processes_keep_their_emissions_unlocated():
    world = World()
    world.add("mining", "ore", "GLO", emits={"dust": 2}, aggregated=True)
    assert world.regionalize({"ore": TRADE["ore"]}).emissions("mining [FR]*") == [("dust", None, 2)]


def test_the_checks_catch_a_lost_row(built):
    assert not shares_sum_to_one(built.processes, built.shares.slice(1)).passed
    without_ore = built.links.filter(pl.col("rule") != "consumption market")
    assert not amounts_unchanged(built.originals, built.processes, without_ore).passed


@pytest.mark.parametrize("seed", range(4))
def test_random_worlds_balance_whatever_the_order_of_their_rows(seed):
    rng, world, countries = random.Random(seed), World(), ["FR", "DE", "CN", "BR", "NA", "US", "CH"]
    products = [f"good {number}" for number in range(6)]
    sellers = [grids(world), *(f"market for {product} [GLO]" for product in products)]
    for product in products:
        makers = [
            world.add(
                f"{product}, route {route}",
                product,
                place,
                {s: rng.random() for s in rng.sample(sellers, 3)},
                {"dust": rng.random()},
            )
            for route in range(2)
            for place in rng.sample([*countries, "RER", "RoW", "GLO"], 2)
        ]
        world.market(product, "GLO", {maker: rng.random() for maker in makers})
    trade = {p: {tuple(rng.choices(countries, k=2)): rng.random() for _ in range(12)} for p in products[:4]}
    options = {"dropped": set(rng.sample(countries, 2)), "non_traded": products[4:]}
    first = world.regionalize(trade, **options)  # which asserts that shares and amounts balance
    for rows in (world.processes, world.inputs, world.emissions):
        rng.shuffle(rows)
    second = world.regionalize(
        {p: dict(reversed(flows.items())) for p, flows in reversed(trade.items())}, **options
    )
    for table in ("processes", "technosphere", "biosphere", "links", "coverage"):
        assert_frame_equal(getattr(first, table), getattr(second, table), check_exact=True)
