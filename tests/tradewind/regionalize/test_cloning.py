import pytest

from tests.tradewind.regionalize.world import World
from tradewind.errors import TradewindError


def made_in(*countries):
    return {"ore": {(country, "JP"): 1 for country in countries}}


@pytest.mark.parametrize(
    ("places", "template", "rule"),
    [
        (["GLO", "RoW", "RER", "FR"], "FR", "own"),
        (["GLO", "RoW", "Europe without Switzerland", "RER"], "Europe without Switzerland", "region"),
        (["GLO", "RoW", "RER", "Europe without Switzerland"], "Europe without Switzerland", "region"),
        (["GLO", "RoW", "RNA"], "RoW", "RoW"),
        (["GLO", "RNA"], "GLO", "GLO"),
    ],
)
def test_the_nearest_template_is_copied_once(places, template, rule):
    world = World()
    for place in places:
        world.add("mining", "ore", place)
    built = world.regionalize(made_in("FR"))
    copy = built.row("mining [FR]*")
    assert (copy["template_id"], copy["template_rule"]) == (f"mining [{template}]", rule)
    assert built.inputs("production market for ore [GLO]") == {"mining [FR]*": 1}


def test_without_a_near_template_the_largest_is_copied_and_counted():
    world = World()
    world.add("mining", "ore", "BR", production_volume=1.0)
    world.add("mining", "ore", "ZA", production_volume=2.0)
    built = world.regionalize(made_in("FR"))
    assert built.row("mining [FR]*")["template_id"] == "mining [ZA]"
    assert built.counted("fallback template") == {"mining": 2}  # FR and RoW


def two_routes(**rules):
    world = World(**rules)
    pit, shaft = world.add("pit", "ore", "GLO"), world.add("shaft", "ore", "GLO")
    imported = world.add("ore, import from Brazil", "ore", "RER")
    world.market("ore", "RER", {pit: 0.1, shaft: 0.4, imported: 0.5})
    world.market("ore", "RoW", {pit: 0.75, shaft: 0.25})
    return world


def route_mix(built):
    return built.inputs("production market for ore [GLO]")


def test_routes_take_their_shares_from_the_nearest_substitute_for_a_global_market():
    assert route_mix(two_routes().regionalize(made_in("FR"), shares_from="global")) == {
        "pit [FR]*": 0.75,
        "shaft [FR]*": 0.25,
    }


def test_a_global_group_is_followed_down_to_its_routes():
    world = two_routes()
    world.add(
        "market group for ore", "ore", "GLO", {"market for ore [RER]": 0.5, "market for ore [RoW]": 0.5}
    )
    expected = {"pit [FR]*": 0.425 / 0.75, "shaft [FR]*": 0.325 / 0.75}
    assert route_mix(world.regionalize(made_in("FR"), shares_from="global")) == pytest.approx(expected)


def test_shares_can_be_added_over_all_markets():
    built = two_routes().regionalize(made_in("FR"), shares_from="all-markets")
    assert route_mix(built) == pytest.approx({"pit [FR]*": 0.85 / 1.5, "shaft [FR]*": 0.65 / 1.5})


def test_a_profile_overrules_route_shares():
    built = two_routes(route_shares={"ore": {"shaft": 2}}).regionalize(made_in("FR"))
    assert route_mix(built) == {"shaft [FR]*": 1}
    assert built.counted("route not copied") == {"pit": 1}
    with pytest.raises(TradewindError, match="Did you mean 'shaft'"):
        two_routes(route_shares={"ore": {"shafts": 1}}).regionalize(made_in("FR"))


def test_a_market_whose_volumes_total_zero_gives_equal_shares():
    world = World()
    pit, shaft = world.add("pit", "ore", "CH"), world.add("shaft", "ore", "RoW")
    world.market("ore", "US", {pit: 0, shaft: 0})
    world.market("ore", "RoW", {pit: 0, shaft: 0})
    built = world.regionalize(made_in("US"))
    assert route_mix(built) == {"pit [US]*": 0.5, "shaft [US]*": 0.5}
    assert built.counted("equal route shares") == {"ore": 2}


def test_products_that_one_side_lacks_are_counted():
    world = World()
    world.add("mining", "ore", "GLO")
    built = world.regionalize({"ore": {}, "gold": {("FR", "DE"): 1}})
    assert built.labels == ["mining [GLO]"]
    assert built.counted("product without trade") == {"ore": 1}
    assert built.counted("product not in inventory") == {"gold": 1}


def watered_world():
    world = World()
    pumping = world.add("pumping", "irrigation", "GLO", emits={"water drawn": 1})
    irrigation = world.market("irrigation", "GLO", {pumping: 1, "self": 0.1})
    world.add("farming", "wheat", "FR", {irrigation: 1}, emits={"water returned": 0.4})
    world.add("mining", "ore", "GLO", {irrigation: 2})
    return world


def test_water_is_drawn_in_the_country_that_returns_it():
    built = watered_world().regionalize(made_in("CL"))
    assert built.inputs("farming [FR]") == {"technology mix for irrigation [FR]": 1}
    assert built.emissions("farming [FR]") == [("water returned", "FR", 0.4)]
    assert built.emissions("pumping [FR]*") == [("water drawn", "FR", 1)]


def test_a_mix_loops_its_losses_on_itself():
    mix = "technology mix for irrigation [CL]"
    assert watered_world().regionalize(made_in("CL")).inputs(mix) == {"pumping [CL]*": 1, mix: 0.1}


def test_only_used_mixes_and_rest_of_world_exist():
    def places(**options):
        built = watered_world().regionalize(made_in("CL"), **options)
        return sorted(built.processes.filter(kind="technology_mix")["location"])

    assert places() == ["CL", "FR", "RoW"]
    assert places(mixes_for="traded-copies") == ["CL", "RoW"]


def test_non_traded_chains_without_markets_are_followed_to_their_end():
    world = World()
    anode = world.add("baking", "anode", "RNA")
    smelt = world.add("smelting", "smelt", "RNA", {anode: 0.5})
    world.add("mining", "ore", "RNA", {smelt: 1})
    built = world.regionalize(made_in("NO"), non_traded=["anode", "smelt"])
    assert built.inputs("smelting [NO]*") == {"technology mix for anode [NO]": 0.5}
    assert built.inputs("technology mix for anode [NO]") == {"baking [NO]*": 1}
