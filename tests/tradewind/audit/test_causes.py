from random import Random

import numpy as np
import polars as pl
import pytest

from tests.tradewind.audit.scored import scored
from tests.tradewind.regionalize import test_oracles
from tests.tradewind.regionalize.world import HEAT, POWER, World
from tradewind.resources.analysis.audit import audit

LORRY = "transport, freight, lorry"
FRENCH_STEEL = "consumption market for steel [FR]"


@pytest.fixture
def changes(tmp_path):
    def of(built, label, factors=(("co2", None, 1.0),)):
        found = audit(scored(built, tmp_path, factors), {built.labels.index(label): 1.0})
        return {cause: change for cause, change, _ in found.causes.iter_rows() if change}

    return of


def steelworks(world, location, co2, inputs=(), name="smelting", **more):
    return world.add(name, "steel", location, inputs, {"co2": co2}, **more)


def grid(world, location, co2):
    return world.market(POWER, location, emits={"co2": co2}, unit="kilowatt hour")


def test_power_heat_and_located_factors_are_told_apart(changes):
    world = World()
    grid(world, "FR", 0.1)
    boilers = {
        place: world.add("boiler", HEAT, place, emits={"co2": co2}, unit="megajoule")
        for place, co2 in (("RoW", 0.09), ("FR", 0.06))
    }
    heat = {place: world.market(HEAT, place, {key: 1}, unit="megajoule") for place, key in boilers.items()}
    inputs = {grid(world, "GLO", 0.7): 4, heat["RoW"]: 20}
    world.add("smelting", "steel", "GLO", inputs, {"water": 6}, output=2.0)
    built = world.regionalize({"steel": {("FR", "FR"): 1}})
    factors = [("co2", None, 1.0), ("water", None, 2.0), ("water", "FR", 0.5)]
    assert changes(built, "smelting [FR]*", factors) == pytest.approx(
        {"power": 2 * (0.1 - 0.7), "heat": 10 * (0.06 - 0.09), "located factors": 3 * (0.5 - 2)}
    )


def test_other_origins_of_one_route_are_trade_origins(changes):
    world = World()
    world.market("steel", "GLO", {steelworks(world, "CN", 3): 0.75, steelworks(world, "DE", 1): 0.25})
    built = world.regionalize({"steel": {("CN", "FR"): 1, ("DE", "FR"): 9}})
    assert changes(built, FRENCH_STEEL) == pytest.approx({"trade origins": (0.3 + 0.9) - (2.25 + 0.25)})


def test_other_route_shares_are_the_route_mix_at_the_original_markets_scores(changes):
    world = World(route_shares={"steel": {"smelting": 0.2, "remelting": 0.8}})
    steelworks(world, "DE", 2)
    suppliers = {steelworks(world, "RoW", 3): 0.5, steelworks(world, "RoW", 1, name="remelting"): 0.5}
    world.market("steel", "GLO", suppliers)
    built = world.regionalize({"steel": {("DE", "FR"): 1}})
    assert changes(built, FRENCH_STEEL) == pytest.approx(
        {"route mix": -0.3 * 3 + 0.3 * 1, "trade origins": 0.2 * (2 - 3)}
    )


def test_a_nearer_market_is_the_template_and_its_freight_is_freight(changes):
    world = World()
    lorry = world.add("lorry", LORRY, "GLO", emits={"co2": 0.1}, unit="ton kilometer")
    far = world.market("steel", "GLO", {steelworks(world, "RoW", 3): 1, lorry: 5})
    world.market("steel", "RER", {steelworks(world, "RER", 2): 1, lorry: 1})
    world.add("welding", "frame", "FR", {far: 2})
    built = world.regionalize({"steel": {("DE", "FR"): 1}})
    freight = built.inputs(FRENCH_STEEL)["lorry [GLO]"]
    assert freight < 5
    assert changes(built, "welding [FR]") == pytest.approx(
        {"template": 2 * (2 - 3), "freight": 2 * (freight - 5) * 0.1}
    )


def test_a_template_in_tonnes_counts_per_kilogram(changes):
    world = World()
    grid(world, "FR", 0.1)
    world.market(
        "steel", "GLO", {steelworks(world, "GLO", 900, {grid(world, "GLO", 0.7): 2000}, unit="t"): 0.001}
    )
    built = world.regionalize({"steel": {("FR", "FR"): 1}})
    for label in ("smelting [FR]*", FRENCH_STEEL):
        assert changes(built, label) == pytest.approx({"power": 2 * (0.1 - 0.7)})


def one_french_copy():
    world = World()
    grid(world, "FR", 0.1)
    ore = world.add("mining", "ore", "GLO", emits={"co2": 0.5})
    world.market("steel", "GLO", {steelworks(world, "GLO", 1, {grid(world, "GLO", 0.7): 2, ore: 3}): 1})
    return world.regionalize({"steel": {("FR", "FR"): 1}})


def test_an_unknown_rule_is_a_cause_of_its_own(changes):
    built = one_french_copy()
    added = built.links.head(1).with_columns(
        process_key=pl.lit(built.labels.index(FRENCH_STEEL), pl.Int32),
        supplier_key=pl.lit(built.labels.index("mining [GLO]"), pl.Int32),
        amount=0.1,
        exchange_key=pl.lit(None, pl.Int32),
        rule=pl.lit("packaging"),
    )
    renamed = built.links.with_columns(pl.col("rule").replace("electricity", "contract"))
    built.links = pl.concat([renamed, added]).sort("process_key", "supplier_key")
    assert changes(built, FRENCH_STEEL) == pytest.approx({"contract": 2 * (0.1 - 0.7), "packaging": 0.05})


def test_scaled_amounts_are_adjustments_at_the_templates_suppliers(changes):
    built = one_french_copy()
    scale = pl.when(process_key=built.labels.index("smelting [FR]*")).then(1.5).otherwise(1)
    built.links, built.biosphere = (
        frame.with_columns(pl.col("amount") * scale) for frame in (built.links, built.biosphere)
    )
    assert changes(built, FRENCH_STEEL) == pytest.approx(
        {"adjustments": 0.5 * (1 + 2 * 0.7 + 3 * 0.5), "power": 3 * (0.1 - 0.7)}
    )


def test_a_markets_own_losses_are_no_trade_origin(changes):
    built = one_french_copy()
    scale = pl.when(process_key=built.labels.index(FRENCH_STEEL)).then(1.1).otherwise(1)
    built.links = built.links.with_columns(pl.col("amount") * scale)
    assert changes(built, FRENCH_STEEL) == pytest.approx({"market losses": 0.39, "power": 1.1 * -1.2})


def test_a_mix_without_a_template_stands_for_its_routes(changes):
    world = World()
    grid(world, "FR", 0.1)
    cold = world.add("cold rolling", "rolling", "GLO", {grid(world, "GLO", 0.7): 1})
    world.add("hot rolling", "rolling", "GLO", emits={"co2": 2.7})
    steelworks(world, "GLO", 0, {cold: 1})
    built = world.regionalize({"steel": {("FR", "FR"): 1}}, non_traded=["rolling"])
    assert changes(built, "technology mix for rolling [FR]") == pytest.approx({"power": -0.3})
    assert changes(built, "smelting [FR]*") == pytest.approx({"route mix": 1.7 - 0.7, "power": -0.3})


def random_world(seed):
    random, world = np.random.default_rng(seed), World()
    grids = [grid(world, place, random.random()) for place in ("GLO", "FR", "CN")]
    lorry = world.add("lorry", LORRY, "GLO", {grids[0]: 0.1}, {"co2": 0.1}, unit="ton kilometer")
    products = {"steel": 1, "ore": 1, "scrap": -1, "rolling": 1, "coating": 1}
    wanted = [f"market for {product} [GLO]" for product in list(products)[:4]] + ["coating 0 [RoW]"]
    for product, sign in products.items():
        makers = {}
        for route, place in ((0, "RoW"), (0, "DE"), (1, "RER"), (1, "CN")):
            unit, size = ("t", 1000) if place == "DE" else ("kilogram", 1)
            inputs = {key: random.uniform(-0.02, 0.1) / size for key in wanted if product not in key}
            emits = {"co2": random.random(), "water": random.normal()}
            inputs[grids[random.integers(3)]] = random.random()
            key = world.add(f"{product} {route}", product, place, inputs, emits, unit, sign * 2 / size)
            makers[key] = size
        for place in ("GLO", "RER") if product != "coating" else ():
            shares = zip(makers.items(), random.dirichlet(np.ones(4)) * 0.98, strict=True)
            inputs = {key: sign * share / size for (key, size), share in shares}
            inputs |= {"self": sign * 0.02, lorry: random.random(), grids[0]: 0.01}
            world.market(product, place, inputs, emits={"water": 0.01}, output=float(sign))
    pairs = [(origin, consumer) for origin in ("DE", "CN", "BR") for consumer in ("FR", "CN", "DE")]
    trade = {product: {pair: random.random() for pair in pairs} for product in ("steel", "ore", "scrap")}
    return world.regionalize(trade, non_traded=["rolling", "coating"])


@pytest.mark.parametrize("seed", range(3))
def test_causes_sum_to_the_change_of_every_process(seed, tmp_path):
    built = random_world(seed)
    factors = [("co2", None, 1.0), ("water", "GLO", 2.0), ("water", "CN", 9.0), ("water", "DE", 0.3)]
    reader = scored(built, tmp_path, factors)
    assert built.processes["kind"].n_unique() == 5
    assert built.processes.filter(pl.col("template_id").is_null(), kind="technology_mix").height
    everything = np.linalg.inv(np.diag(reader.system.output) - reader.system.inputs.toarray().T)
    for key in range(built.processes.height):
        found = audit(reader, {key: 1.0}, runs=everything[:, key])
        assert not {"unexplained", "adjustments"} & set(found.causes["cause"]), built.labels[key]
        [(score, before)] = reader.beside_originals({key: 1.0}).select("score", "unregionalized").rows()
        before = found.unregionalized if before is None else before
        assert found.causes["change"].sum() == pytest.approx(
            score - before, rel=1e-12, abs=1e-12 * abs(score)
        )


@pytest.mark.parametrize("tracers", [False, True])
def test_provinces_steps_and_imports_leave_nothing_unexplained(tracers, tmp_path):
    rng = Random(1)
    world, products = test_oracles.random_world(rng, tracers=tracers)
    trade = test_oracles.random_trade(rng, sorted(products)[:4])
    built = world.regionalize(trade, dropped={"ZA"}, non_traded=products)
    flows = built.originals.inventory.flows["flow_id"]
    reader = scored(built, tmp_path, [(flow, None, rng.random()) for flow in flows])
    assert {"province", "upstream", "losses"} <= set(built.links["rule"])
    everything = np.linalg.inv(np.diag(reader.system.output) - reader.system.inputs.toarray().T)
    for key in range(0, built.processes.height, 3):
        found = audit(reader, {key: 1.0}, runs=everything[:, key])
        assert not {"unexplained", "adjustments"} & set(found.causes["cause"]), built.labels[key]
        if not tracers:  # where place makes no difference, no cause has any effect
            assert found.causes["change"].abs().max() < 1e-9, built.labels[key]


def test_imports_behind_a_storage_step_are_origins_and_freight(changes):
    world = World()
    lorry = world.add("lorry", LORRY, "GLO", emits={"co2": 0.1}, unit="ton kilometer")
    haul = world.add("steel, import from CN", "steel", "FR", {steelworks(world, "CN", 3): 1, lorry: 2})
    stored = world.add("storage", "steel", "FR", {steelworks(world, "FR", 1): 0.3, haul: 0.7}, {"co2": 0.05})
    world.market("steel", "FR", {stored: 1})
    built = world.regionalize({"steel": {("CN", "FR"): 1, ("FR", "FR"): 1}})
    assert changes(built, FRENCH_STEEL) == pytest.approx({"trade origins": -0.2 * 2, "freight": -0.2 * 0.2})
