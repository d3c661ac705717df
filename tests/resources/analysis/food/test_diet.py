import pytest

import tradewind
from tests.pantry import CLIMATE, label
from tests.support import tradewind_in_process, tradewind_json
from tradewind.errors import InputError
from tradewind.food.diet import GROUPS
from tradewind.resources.sources.food.diets import read_diet, read_groups


def test_the_published_check_values():
    result = tradewind_json("diet", *(f"{group}=1" for group in GROUPS))
    assert (result["emission"], result["waste"]) == pytest.approx((483.7189, 15.9497), abs=1e-4)
    assert result["national_average"] == pytest.approx({"emission": 2562.49, "waste": 124.48}, abs=0.005)
    assert result["ratio_to_average"]["emission"] == pytest.approx(483.7189 / 2562.49, rel=1e-5)


def test_the_built_in_groups_equal_the_published_file(shared_data):
    published = read_groups(shared_data / "food" / "diet_ademe_2022.json")
    assert published == {name: pytest.approx(group) for name, group in GROUPS.items()}


@pytest.mark.parametrize("servings", [-1, 14.01, float("nan"), "2", None, True])
def test_servings_out_of_range_name_the_group(servings):
    with pytest.raises(tradewind.TradewindError, match=r"meatRed: .* from 0 to 14"):
        tradewind.diet_footprint({"bread": 14, "meatRed": servings})


def test_mistakes_on_the_command_line():
    assert "fish: servings" in tradewind_in_process("diet", "fish=15", expect=2).stderr
    assert "Did you mean 'cheese'" in tradewind_in_process("diet", "chese=1", expect=2).stderr


def test_factors_can_be_replaced_and_groups_added(tmp_path):
    file = tmp_path / "factors.csv"
    header = "group;factor;portion_g;daily_g;packaging_ratio;packaging_factor\n"
    file.write_text(header + "Meat red;10,5;;;;\neggs;2;50;20;0,1;1\n")
    result = tradewind.diet_footprint({"meatRed": 2, "eggs": 4}, factors=file)
    assert result["emission"] == pytest.approx(15.6 * 10.5 + 10.4 * 2)
    assert result["waste"] == pytest.approx(15.6 * 0.05 * 2.09 + 10.4 * 0.1)
    file.write_text("group,factor\nmeatRde,10\n")
    with pytest.raises(InputError, match="row 2: meatRde is a new group"):
        read_groups(file)


def test_a_basket_adds_means_and_says_that_it_stops_at_the_farm(pantry):
    stew = pantry.estimate(label("flour", "beef"), quantity=250)
    result = tradewind.diet_footprint(basket=[(stew, 500)])
    assert result["emission"] == pytest.approx(2 * 52 * stew["impacts_means"][CLIMATE])
    assert "farm stage" in result["warnings"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("group,servings\nbread,1\nfish,20\n", "row 3: fish: servings"),
        ("group,servings\nbread,1\nBread,2\n", "row 3: bread is given twice"),
        ("group,grams\nbread,100\n", "row 2: needs either"),
    ],
)
def test_a_bad_diet_file_names_the_row(tmp_path, text, message):
    (file := tmp_path / "diet.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_diet(file, GROUPS, None)


def test_a_part_of_a_diet_is_held_against_the_same_part_of_the_average():
    result = tradewind.diet_footprint({"bread": 7})
    assert result["average_of_same_groups"]["emission"] == pytest.approx(0.1558 * 365 * 1.5)
    assert "no servings of alcohol, cheese" in result["warnings"][0]
    assert (
        "64% of the French adult average for the same groups"
        in tradewind_in_process("diet", "bread=7").stdout
    )
    assert tradewind.diet_footprint(dict.fromkeys(GROUPS, 0))["warnings"] == []
