"""Shapes that real ecoinvent has, with invented amounts and scores worked out by hand."""

import pytest

from tests.tradewind.regionalize.world import HEAT, POWER, World

SHIP, LAND = "transport, freight, sea", "land use change"


def check(built, expected, **options):
    scores = built.scores(**options)
    assert {label: scores[label] for label in expected} == pytest.approx(expected)


def carrier(world):
    return world.market(SHIP, "GLO", emits={"CO2": 0.01}, unit="ton kilometer")


def test_a_province_keeps_its_land_use_change_and_a_group_is_a_market():
    world = World()
    markets = {}
    for place, co2, volume in (("BR-MT", 1e4, 10), ("BR-PR", 1e3, 5), ("US", 10, 100)):
        clearing = world.add("clearing", LAND, place, emits={"CO2": co2}, production_volume=volume)
        markets[place] = world.market(LAND, place, {clearing: 1}, production_volume=volume)
    group = world.add(
        f"market group for {LAND}", LAND, "BR", {markets["BR-MT"]: 0.25, markets["BR-PR"]: 0.75}
    )
    farm = world.add("farming", "soy", "BR-MT", {markets["BR-MT"]: 3e-4}, {"CO2": 0.3})
    world.market("soy", "BR", {farm: 1})
    world.market("soy", "RoW", {world.add("farming", "soy", "RoW", emits={"CO2": 0.3}): 1})
    world.add("ranching", "beef", "BR", {group: 1e-3})
    built = world.regionalize({"soy": {("BR", "CN"): 100}}, non_traded=[LAND])
    check(built, {farm: 3.3, "consumption market for soy [CN]": 3.3, "ranching [BR]": 3.25})


@pytest.mark.parametrize("shares_from", ["nearest", "global", "all-markets"])
def test_provinces_supply_their_country_by_its_market_or_group_else_by_volume(shares_from):
    world = World()
    emitted = {"BR-MT": 3, "BR-PR": 2, "US-IA": 0.3, "US-IL": 0.7, "CN-HB": 4, "CN-SD": 8, "RoW": 1}
    volumes = {"BR-MT": 9, "BR-PR": 1, "CN-HB": 3, "CN-SD": 1}
    farms = {
        place: world.add("farming", "soy", place, emits={"CO2": co2}, production_volume=volumes.get(place))
        for place, co2 in emitted.items()
    }
    world.market("soy", "BR", {farms["BR-MT"]: 0.5, farms["BR-PR"]: 0.5})
    states = [world.market("soy", place, {farms[place]: 1}) for place in ("US-IA", "US-IL")]
    world.add("market group for soy", "soy", "US", dict(zip(states, (0.75, 0.25), strict=True)))
    world.market("soy", "RoW", {farms["RoW"]: 1})
    trade = {"soy": {("BR", "JP"): 1, ("US", "MX"): 1, ("CN", "KR"): 1}}
    expected = {
        "farming [BR]*": 2.5,
        "farming [US]*": 0.4,
        "farming [CN]*": 5,
        "consumption market for soy [MX]": 0.4,
    }
    check(world.regionalize(trade, shares_from=shares_from), expected)


def test_each_country_has_the_routes_of_its_own_or_nearest_market():
    world = World()
    pit, shaft = (
        {place: world.add(name, "ore", place, emits={"CO2": co2}) for place in ("RER", "RoW", "ZA")}
        for name, co2 in (("pit", 1), ("shaft", 11))
    )
    world.market("ore", "RER", {pit["RER"]: 0.8, shaft["RER"]: 0.2})
    world.market("ore", "RoW", {pit["RoW"]: 0.1, shaft["RoW"]: 0.9})
    world.market("ore", "NA", {pit["RoW"]: 0.5, shaft["ZA"]: 0.5})
    built = world.regionalize({"ore": {(country, country): 1 for country in ("FR", "CL", "NA")}})
    # What Namibia's market buys in South Africa is not Namibian production.
    check(built, {f"consumption market for ore [{c}]": s for c, s in (("FR", 3), ("CL", 10), ("NA", 1))})


def test_a_chain_of_steps_keeps_its_wells_and_never_buys_from_its_market():
    world = World()
    ship = carrier(world)
    wells = {
        place: world.add("wells", "gas", place, emits={"CO2": co2}) for place, co2 in (("US", 0.2), ("RU", 1))
    }
    drying = world.add("drying", "gas", "US", {wells["US"]: 1.1}, {"CO2": 0.03})
    storage = world.add("storage", "gas", "US", {drying: 1}, {"CO2": 0.05})
    markets = [
        world.market("gas", "US", {storage: 1, ship: 10}),
        world.market("gas", "RU", {wells["RU"]: 1, ship: 20}),
    ]
    world.add("market group for gas", "gas", "GLO", dict.fromkeys(markets, 0.5))
    built = world.regionalize({"gas": {("US", "US"): 1, ("RU", "DE"): 1}})
    check(
        built,
        {
            storage: 0.3,
            "market for gas [US]": 0.4,
            "consumption market for gas [US]": 0.4,
            "consumption market for gas [DE]": 1.15,
            "storage [RU]*": 1.18,
        },
    )


def test_a_voyage_counts_once():
    world = World()
    ship = carrier(world)
    mines = {
        p: world.add("mining", "coal", p, emits={"CO2": co2})
        for p, co2 in (("AU", 0.1), ("CN", 1), ("RoW", 0.2))
    }
    exporter = world.market("coal", "AU", {mines["AU"]: 1})
    voyages = {
        p: world.add("coal, import from AU", "coal", p, {exporter: 1, ship: km})
        for p, km in (("CN", 6), ("RoW", 10))
    }
    world.market("coal", "CN", {mines["CN"]: 0.9, voyages["CN"]: 0.1})
    world.market("coal", "RoW", {mines["RoW"]: 0.5, voyages["RoW"]: 0.5})
    flows = {
        ("CN", "CN"): 9,
        ("AU", "CN"): 1,
        ("AU", "JP"): 1,
        ("CO", "CL"): 1,
        ("CN", "KR"): 1,
        ("AU", "AU"): 1,
    }
    built = world.regionalize({"coal": flows})
    expected = {"CN": 0.916, "JP": 0.2, "AU": 0.1, "CL": 0.2, "KR": 1.1}
    check(
        built, {voyages["CN"]: 0.16} | {f"consumption market for coal [{c}]": s for c, s in expected.items()}
    )
    assert built.counted("mean voyage") == {"coal": 2}  # from China, to Korea and to RoW


def test_a_markets_losses_storage_and_emissions_are_kept():
    world = World()
    ship, grid = carrier(world), world.market(POWER, "GLO", emits={"CO2": 1}, unit="kilowatt hour")
    orchard = world.add("orchard", "fruit", "GLO", emits={"CO2": 1})
    world.market("fruit", "GLO", {orchard: 1, "self": 0.2, ship: 10, grid: 0.3}, emits={"CO2": 0.2})
    check(world.regionalize({"fruit": {("ES", "DE"): 1}}), {"consumption market for fruit [DE]": 1.6 / 0.8})


def test_the_map_adds_to_the_listed_regions():
    world = World(regions={"PL": ["RER", "RoE"]})
    for place, co2 in (("Europe, without Russia and Türkiye", 0.5), ("RoW", 0.2)):
        world.market("coal", place, {world.add("mining", "coal", place, emits={"CO2": co2}): 1})
    world.add("washing", "sand", "RoE", emits={"CO2": 2})
    world.add("washing", "sand", "RoW", emits={"CO2": 3})
    built = world.regionalize({product: {("PL", "DE"): 1} for product in ("coal", "sand")})
    check(built, {"mining [PL]*": 0.5, "washing [PL]*": 2})


def test_a_supplier_of_a_generic_market_is_a_route_and_any_other_is_counted():
    world = World()
    suppliers = {
        world.add("polymerizing", "PET", "GLO", emits={"CO2": 3}): 0.6,
        world.add("PET, recycled to generic market for PET", "PET", "GLO", emits={"CO2": 1}): 0.2,
        world.add("melting, import from CN", "PET", "GLO", emits={"CO2": 9}): 0.2,
    }
    world.market("PET", "GLO", suppliers)
    built = world.regionalize({"PET": {("DE", "FR"): 1}})
    check(built, {"consumption market for PET [FR]": 2.5})
    assert built.counted("market supplier left out") == {"melting, import from CN": 1}


def test_premises_emptied_originals_lead_to_its_model_regions():
    world = World()
    grids = {
        p: world.market(POWER, p, emits={"CO2": co2}, unit="kilowatt hour")
        for p, co2 in (("EUR", 0.1), ("CHA", 0.5))
    }
    world.market(POWER, "DE", {grids["EUR"]: 1}, unit="kilowatt hour")
    mills = {
        p: world.add("milling", "steel", p, {grids[p]: 1}, {"CO2": co2})
        for p, co2 in (("EUR", 1), ("CHA", 2))
    }
    markets = {place: world.market("steel", place, {mill: 1}) for place, mill in mills.items()}
    emptied = [
        world.add("milling", "steel", "DE", {mills["EUR"]: 1}),
        world.add("milling", "steel", "RoW", dict.fromkeys(mills.values(), 0.5)),
    ]
    world.market("steel", "GLO", dict.fromkeys(markets.values(), 0.5))
    built = world.regionalize({"steel": {("DE", "FR"): 1, ("CN", "FR"): 1, ("PL", "PL"): 1, ("CL", "CL"): 1}})
    expected = {
        emptied[0]: 1.1,
        emptied[1]: 1.8,
        "milling [DE]*": 1.1,
        "milling [PL]*": 1.1,
        "milling [CN]*": 2.5,
    }
    check(built, expected | {"milling [CL]*": 1.8, "consumption market for steel [FR]": 1.8})
    assert built.row("milling [DE]*")["template_id"] == mills["EUR"]


def test_water_of_any_name_is_drawn_and_returned_in_one_place():
    world = World()
    raw = world.market("pure", "RoW", {world.add("filtering", "pure", "RoW", emits={"Water, river": 1}): 1})
    polished = world.market(
        "purer", "RoW", {world.add("polishing", "purer", "RoW", {raw: 1.5}, {"Water": 0.5}): 1}
    )
    sewer = world.add("treating", "effluent", "RoW", emits={"Water": 1}, output=-1)
    world.add("etching", "wafer", "RoW", {polished: 1000, sewer: -400}, {"Water": 500})
    built = world.regionalize({"wafer": {("FR", "DE"): 60, ("ES", "DE"): 40}})

    def scarcity(flow, place):
        return {"FR": 0.007, "ES": 0.08}.get(place, 0.04) * (1 if flow == "Water, river" else -1)

    check(built, {"etching [ES]*": 8, "etching [FR]*": 0.7}, factor=scarcity)


def coal_world():
    """Mines that score 0.1 in Australia and 1 in China. Australia's market adds 0.02 of freight."""
    world = World()
    ship = carrier(world)
    mines = {p: world.add("mining", "coal", p, emits={"CO2": co2}) for p, co2 in (("AU", 0.1), ("CN", 1))}
    return world, ship, mines["CN"], world.market("coal", "AU", {mines["AU"]: 1, ship: 2})


def test_a_chain_of_imports_counts_whole_and_its_origin_makes_up_the_losses():
    world, ship, mine, exporter = coal_world()
    voyage = world.add("shipping, import from AU", "coal", "CN-SD", {exporter: 1.1, ship: 10})
    landed = world.add("unloading, import from AU", "coal", "CN-SD", {voyage: 1}, {"CO2": 0.05})
    world.add("shipping, import from AU", "coal", "RoW", {exporter: 1, ship: 99})
    market = world.market("coal", "CN", {mine: 0.6, landed: 0.4})
    built = world.regionalize({"coal": {("CN", "CN"): 6, ("AU", "CN"): 4}})
    check(built, dict.fromkeys([market, "consumption market for coal [CN]"], 0.6 + 0.4 * (0.132 + 0.15)))


def test_goods_that_pass_through_a_hub_make_both_voyages_unless_a_direct_one_is_known():
    world, ship, _, exporter = coal_world()
    hub = world.market(
        "coal", "NL", {world.add("coal, import from AU", "coal", "NL", {exporter: 1, ship: 10}): 1}
    )
    barges = {p: world.add("coal, import from NL", "coal", p, {hub: 1.1, ship: 3}) for p in ("DE", "FR")}
    world.add("coal, import from AU", "coal", "FR", {exporter: 1, ship: 20})
    market = world.market("coal", "DE", {barges["DE"]: 1})
    world.market("coal", "FR", {barges["FR"]: 1})
    built = world.regionalize({"coal": {("AU", place): 1 for place in ("NL", "DE", "FR")}})
    expected = {"NL": 0.22, "DE": 0.272, "FR": 0.32}
    check(built, {market: 0.272} | {f"consumption market for coal [{c}]": s for c, s in expected.items()})


@pytest.mark.parametrize("shares_from", ["nearest", "all-markets"])
def test_a_step_that_takes_in_imports_is_no_domestic_output(shares_from):
    world, ship, mine, exporter = coal_world()
    voyage = world.add("coal, import from AU", "coal", "CN", {exporter: 1, ship: 10})
    stored = world.add("storage", "coal", "CN", {mine: 0.3, voyage: 0.7}, {"CO2": 0.03})
    market = world.market("coal", "CN", {world.add("sieving", "coal", "CN", {stored: 1}, {"CO2": 0.02}): 1})
    built = world.regionalize({"coal": {("CN", "CN"): 3, ("AU", "CN"): 7}}, shares_from=shares_from)
    check(built, dict.fromkeys([market, "consumption market for coal [CN]"], 0.3 + 0.7 * 0.22 + 0.05))
    assert not built.counted("market supplier left out")


def test_a_step_that_buys_back_from_its_market_brings_no_foreign_recipe():
    world = World()
    wells = {p: world.add("wells", "gas", p, emits={"CO2": co2}) for p, co2 in (("RoW", 1), ("NO", 0.1))}
    storage = world.add("storage", "gas", "RoW", {"market for gas [GLO]": 1}, {"CO2": 0.2})
    world.market("gas", "GLO", {wells["RoW"]: 0.8, storage: 0.2})
    built = world.regionalize({"gas": {("NO", "NO"): 1, ("CL", "CL"): 1}})
    check(built, {"consumption market for gas [NO]": 0.15, "consumption market for gas [CL]": 1.05})


def test_a_step_that_adds_a_little_keeps_its_upstream_supplier():
    world = World()
    refinery = world.add("refining", "fuel", "US", emits={"CO2": 1})
    world.market("fuel", "US", {world.add("blending", "fuel", "US", {refinery: 0.9}, {"CO2": 0.01}): 1})
    check(world.regionalize({"fuel": {("US", "US"): 1}}), {"consumption market for fuel [US]": 0.91})


def test_gas_that_is_evaporated_behind_an_import_is_counted_as_left_out():
    world = World()
    evaporated = world.add("evaporation, import from QA", "gas", "JP", emits={"CO2": 0.9})
    imported = world.add("gas, import from QA", "gas", "JP", {evaporated: 1})
    world.market("gas", "JP", {imported: 0.9, world.add("wells", "gas", "JP", emits={"CO2": 0.2}): 0.1})
    built = world.regionalize({"gas": {("JP", "JP"): 1}})
    assert built.counted("market supplier left out") == {"evaporation, import from QA": 1}


@pytest.mark.parametrize(("markets", "volume"), [("MT PR", 1.0), ("MT", 5.0)])
def test_provinces_count_by_their_output_where_their_markets_tell_too_little(markets, volume):
    world = World()
    for state, route, co2, made in (
        ("MT", "tilling", 3, 6),
        ("PR", "tilling", 2, 3),
        ("PR", "drilling", 1, 1),
    ):
        world.add(route, "soy", f"BR-{state}", emits={"CO2": co2}, production_volume=made)
    suppliers = {"MT": {"tilling [BR-MT]": 1}, "PR": {"tilling [BR-PR]": 0.75, "drilling [BR-PR]": 0.25}}
    for state in markets.split():
        world.market("soy", f"BR-{state}", suppliers[state], production_volume=volume)
    check(world.regionalize({"soy": {("BR", "JP"): 1}}), {"consumption market for soy [JP]": 2.5})


@pytest.mark.parametrize(("product", "unit"), [(POWER, "kilowatt hour"), (HEAT, "megajoule")])
def test_a_copy_buys_power_and_heat_from_its_provinces_if_the_country_has_no_market(product, unit):
    world = World()
    for place, co2, volume in (("CA-QC", 0.1, 3), ("CA-AB", 0.5, 1), ("RoW", 0.9, 99)):
        world.market(product, place, emits={"CO2": co2}, unit=unit, production_volume=volume)
    world.add("smelting", "zinc", "RoW", {f"market for {product} [RoW]": 10})
    check(world.regionalize({"zinc": {("CA", "US"): 1}}), {"smelting [CA]*": 2, "smelting [RoW]*": 9})


def test_another_product_that_fills_a_market_does_not_come_on_top():
    world = World()
    recycled = world.add("recycling", "PET, recycled", "GLO", emits={"CO2": 1})
    world.market(
        "PET", "GLO", {world.add("polymerizing", "PET", "GLO", emits={"CO2": 3}): 0.8, recycled: 0.2}
    )
    check(world.regionalize({"PET": {("DE", "FR"): 1}}), {"consumption market for PET [FR]": 2.6})


def test_a_traded_waste_keeps_its_sign_and_is_counted():
    world = World()
    landfill = world.add("landfill", "sludge", "GLO", emits={"CO2": 2}, output=-1)
    market = world.market("sludge", "GLO", {landfill: -1, carrier(world): 10}, output=-1)
    dyeing = world.add("dyeing", "cloth", "FR", {market: -3})
    built = world.regionalize({"sludge": {("DE", "FR"): 1}})
    check(built, {dyeing: 6.3})
    assert built.counted("waste traded as a good") == {"sludge": 1}


def test_a_country_does_not_draw_in_its_only_province_what_it_returns_at_large():
    world = World()
    tap = world.market("tap", "CA-QC", {world.add("pumping", "tap", "CA-QC", emits={"Water, river": 1}): 1})
    pure = world.market(
        "pure", "CA-QC", {world.add("filtering", "pure", "CA-QC", {tap: 1.5}, {"Water": 0.5}): 1}
    )
    world.add("etching", "wafer", "RoW", {pure: 1000}, {"Water": 900})
    built = world.regionalize({"wafer": {("CA", "DE"): 1}})

    def scarcity(flow, place):
        return {"CA-QC": 0.001, "CA": 0.007}.get(place, 0.04) * (1 if flow == "Water, river" else -1)

    check(built, {"etching [CA]*": 0.7}, factor=scarcity)
