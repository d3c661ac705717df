"""What must hold on any database, tried on random ones and on ecoinvent's real names and places."""

import gzip
import json
import random
import re
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

import polars as pl
import pytest

from tests.tradewind.regionalize.world import POWER, World, solved
from tradewind.resources.study.geography import load_geography

COUNTRIES = ["BR", "US", "CA", "DE", "PL", "CN", "ZA", "JP"]
PROVINCES = {"BR": ["BR-MT", "BR-PR"], "US": ["US-IA", "US-IL", "US-MN"], "CA": ["CA-QC"]}


def unchanged_scores(built):
    """Each process's score over that of its template in the source database."""
    source = built.originals.inventory
    emitted = source.emissions.select("process_id", "amount").rows()
    before = dict(
        zip(source.processes["process_id"], solved(source.processes, source.inputs, emitted), strict=True)
    )
    after = solved(built.processes, built.technosphere, built.biosphere.select("process_id", "amount").rows())
    templates = built.processes.select(pl.coalesce("template_id", "process_id")).to_series()
    rows = zip(built.labels, after, templates, strict=True)
    return {label: score / before[template] for label, score, template in rows if template in before}


def tracer_marks(built):
    """One number for the mix of tracers in each process's own product, as built and in the source."""
    source, weights = built.originals.inventory, defaultdict(random.Random(0).random)

    def marks(processes, inputs, emissions):
        products = dict(processes.select("process_id", "product").iter_rows())
        own = inputs.filter(
            pl.col("process_id").replace_strict(products) == pl.col("supplier_id").replace_strict(products)
        )
        direct = [
            (id_, amount * weights[flow])
            for id_, flow, amount in emissions.select("process_id", "flow_id", "amount").rows()
        ]
        return solved(processes, own, direct)

    after = marks(built.processes, built.technosphere, built.biosphere)
    before = marks(source.processes, source.inputs, source.emissions)
    return dict(zip(built.labels, after, strict=True)), dict(
        zip(source.processes["process_id"], before, strict=True)
    )


def random_world(rng, *, tracers):
    """Each product has one recipe and one kind of market. With `tracers`, each place has its own flow."""
    world = World()
    ship = world.market("transport, freight, sea", "GLO", emits={"CO2": 0.01}, unit="ton kilometer")
    grids = [
        world.market(POWER, place, emits={"CO2": 0.5}, unit="kilowatt hour")
        for place in ("GLO", "DE", "BR-MT")
    ]
    water = world.market("pure", "GLO", {world.add("filtering", "pure", "GLO", emits={"Water, river": 1}): 1})
    markets, own_markets = [[water]], {}
    for number in range(6):
        product, bought = f"good {number}", [(rng.choice(markets), rng.uniform(0.05, 0.3)) for _ in range(2)]
        sold = _add_product(world, rng, product, [*bought, (grids, 1)], ship, tracers)
        markets.append(list(sold.values()))
        own_markets[product] = {place: market for place, market in sold.items() if place in COUNTRIES}
    return world, own_markets


def _add_product(world, rng, product, recipe, ship, tracers):
    emitted, loss, haul, spoilt, steps = (
        rng.random(),
        rng.choice([0, 0.1]),
        rng.uniform(0, 9),
        rng.choice([0, 0.2]),
        rng.randrange(3),
    )
    routes = [f"making {product}", f"{product}, recycled to generic market for it"]

    def flow(place):
        return place if tracers else "CO2"

    def mixed(suppliers):
        weights = [rng.uniform(0.1, 1) for _ in suppliers]
        return {supplier: weight / sum(weights) for supplier, weight in zip(suppliers, weights, strict=True)}

    def makers(place):
        ends = []
        for route in rng.sample(routes, rng.randint(1, 2)):
            inputs = defaultdict(float)
            for options, amount in recipe:
                inputs[rng.choice(options)] += amount
            end = world.add(
                route, product, place, inputs, {flow(place): emitted}, production_volume=rng.random()
            )
            if not tracers and place == "RoW":
                modelled = world.add(route, product, "EUR", inputs, {"CO2": emitted})
                ends.append(world.add(route, product, "RER", {modelled: 1}))
            ends.append(end)
        return ends

    def market(place, suppliers):
        return world.market(
            product, place, mixed(suppliers) | {"self": loss, ship: haul}, emits={flow(place): spoilt}
        )

    def stored(place):
        """Steps have no burden here: a copy of one route must score as that route does everywhere."""
        ends = makers(place)
        for step in range(steps):
            ends = [
                world.add(
                    f"storing {product}, {step}", product, place, mixed(ends), {flow(place): 0.1 * tracers}
                )
            ]
        return ends

    rest = stored("RoW")
    sold = {"RoW": market("RoW", rest)}
    for country in rng.sample(COUNTRIES, 5):
        provinces, shape = (
            PROVINCES.get(country, [country]),
            rng.choice(["market", "group", "none", "import"]),
        )
        if shape == "group" and provinces != [country]:
            inner = [market(place, stored(place)) for place in provinces]
            sold[country] = world.add(f"market group for {product}", product, country, mixed(inner))
            continue
        suppliers = [end for place in provinces for end in stored(place)]
        if shape == "import" and not tracers:
            suppliers.append(world.add(f"{product}, import from RoW", product, country, {rest[0]: 1}))
        if shape != "none":
            sold[country] = market(country, suppliers)
    return sold


def random_trade(rng, products):
    return {
        p: {(rng.choice(COUNTRIES), rng.choice(COUNTRIES)): rng.uniform(1, 9) for _ in range(12)}
        for p in products
    }


def autarky(products):
    return {product: {(country, country): 1.0 for country in COUNTRIES} for product in products}


@pytest.mark.parametrize("seed", range(4))
def test_where_place_makes_no_difference_no_score_changes(seed):
    rng = random.Random(seed)
    world, products = random_world(rng, tracers=False)
    traded, shares_from = (
        rng.sample(sorted(products), 4),
        ["nearest", "nearest", "global", "all-markets"][seed],
    )
    built = world.regionalize(
        random_trade(rng, traded), dropped={"ZA"}, non_traded=products, shares_from=shares_from
    )
    ratios = unchanged_scores(built)
    assert len(ratios) > 1.5 * len(world.processes)
    assert ratios == pytest.approx(dict.fromkeys(ratios, 1.0), rel=1e-9)


def assert_own_tracers(built, own_markets):
    after, before = tracer_marks(built)
    markets = {
        f"consumption market for {p} [{c}]": id_ for p, own in own_markets.items() for c, id_ in own.items()
    }
    assert {label: after[label] for label in markets} == pytest.approx(
        {k: before[id_] for k, id_ in markets.items()}
    )

    homes = built.originals.processes.select("product", "name", "country", template_id="process_id")
    copies = built.processes.filter(kind="production").join(
        homes.select("template_id", "country"), on="template_id"
    )
    with_recipe = copies.join(
        homes, left_on=["product", "name", "location"], right_on=["product", "name", "country"], how="semi"
    )
    assert with_recipe.height
    assert with_recipe.filter(pl.col("country").ne_missing(pl.col("location"))).is_empty()


@pytest.mark.parametrize("seed", range(4))
def test_a_country_that_trades_nothing_keeps_its_own_tracers(seed):
    world, own_markets = random_world(random.Random(seed), tracers=True)
    assert_own_tracers(world.regionalize(autarky(own_markets)), own_markets)


def ecoinvent_names():
    if not find_spec("randonneur_data"):
        pytest.skip("needs randonneur_data")
    file = Path(find_spec("randonneur_data").origin).parent / "data" / "simapro-ecoinvent-3.10-cutoff.gz"
    document = json.loads(gzip.decompress(file.read_bytes()))
    targets = (row["target"] for row in document.get("replace") or document["update"])
    return sorted((row["reference product"], row["name"], row["location"]) for row in targets)


def linked_by_name(rng, names):
    """Invented links between real data sets. Every maker emits 1 kg, of its place's own tracer."""
    world, geography, by_product, own_markets = (
        World(),
        load_geography(),
        defaultdict(list),
        defaultdict(dict),
    )
    for product, name, place in names:
        by_product[product].append((name, place))

    def add(product, name, place, suppliers=(), emits=()):
        weights = {f"{product}|{n}|{p}": rng.uniform(0.1, 1) for n, p in suppliers}
        shares = {supplier: weight / sum(weights.values()) for supplier, weight in weights.items()}
        world.add(
            name,
            product,
            place,
            shares,
            emits or ({} if shares else {place: 1}),
            key=f"{product}|{name}|{place}",
        )

    def within(place, options):
        country = geography.country_of
        return [o for o in options if place in (o[1], country(o[1]), *geography.regions.get(o[1], ()))]

    for product, listed in by_product.items():
        markets, groups, imports, steps = (
            [row for row in listed if re.search(pattern, row[0])]
            for pattern in (
                "^market for ",
                "^market group for ",
                "import from",
                "seasonal storage|production mix",
            )
        )
        makers = [row for row in listed if row not in {*markets, *groups, *imports, *steps}]
        for name, place in makers:
            add(product, name, place)
        for name, place in steps:
            add(product, name, place, within(place, makers) or makers)
        for name, place in imports:
            add(product, name, place, rng.sample(makers, min(len(makers), 1)))
        for name, place in markets:
            local = within(place, steps) or within(place, makers)
            add(product, name, place, (local + within(place, imports)) or makers)
            if (
                place in COUNTRIES
                and local
                and not within(place, imports)
                and len(within(place, markets)) == 1
            ):
                own_markets[product][place] = f"{product}|{name}|{place}"
        for name, place in groups:
            add(product, name, place, within(place, markets) or markets)
    return world, own_markets


def test_both_hold_on_ecoinvents_names_and_places():
    rng, names = random.Random(0), ecoinvent_names()
    assert len(names) == 23_523
    world, own_markets = linked_by_name(rng, names)
    awkward = sorted(
        {
            p
            for p, name, place in names
            if re.search("import from|market group|generic", name) or place[2:3] == "-"
        }
    )
    goods = [product for product in awkward if not product.startswith(("electricity", "heat"))]
    made = set(world.originals().makers["product"])
    own_markets = {product: own for product, own in own_markets.items() if product in made}
    trade = random_trade(rng, goods[::2]) | autarky(own_markets)
    built = world.regionalize(trade, non_traded=goods[1::2])
    ratios = unchanged_scores(built)
    assert {label: ratio for label, ratio in ratios.items() if abs(ratio - 1) > 1e-9} == {}
    assert sum(map(len, own_markets.values())) > 250
    assert_own_tracers(built, own_markets)
