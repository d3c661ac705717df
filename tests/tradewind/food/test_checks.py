"""What is made of a label before any recipe is drawn."""

from copy import deepcopy

import pytest

import tradewind
from tests.pantry import CLIMATE, label, warned
from tradewind.food.label import read_label
from tradewind.food.label_text import MAX_NESTING

CAKE = {"proteins": 5, "carbohydrates": 70, "fat": 20}


def outline(result):
    return [
        (entry["id"][3:], entry["depth"], entry["declared_percent"])
        for entry in result["recipe"]
        if entry["listed"]
    ]


@pytest.mark.parametrize(
    ("product", "error"),
    [
        ({}, tradewind.ProductError),
        ({"ingredients": 7}, tradewind.ProductError),
        ({"ingredients": [{"percent": 3}]}, tradewind.ProductError),
        ([1], tradewind.ProductError),
        (label("moon", "dust"), tradewind.NoKnownIngredientsError),
        (label("water", "gum"), tradewind.NoKnownIngredientsError),
        (label("gum", "yeast"), tradewind.NoCharacterizedIngredientsError),
    ],
)
def test_unusable_labels_are_refused_by_name(pantry, product, error):
    with pytest.raises(error):
        pantry.estimate(product)


def test_nesting_has_a_limit(pantry):
    inner = "sugar"
    for _ in range(MAX_NESTING):
        inner = ("flour", [inner, "oil"])
    with pytest.raises(tradewind.ProductError, match=f"more than {MAX_NESTING} deep"):
        pantry.estimate(label(inner))
    assert pantry.estimate(label(inner[1][0]), forced_run_nb=5)["number_of_ingredients"] == MAX_NESTING


def test_an_allergen_mention_is_dropped_only_if_allergens_are_listed(pantry):
    product = label(("flour", ["milk"]), "sugar")
    assert ("milk", 1, None) in outline(pantry.estimate(product))
    result = pantry.estimate(product | {"allergens_tags": []})
    assert outline(result) == [("flour", 0, None), ("sugar", 0, None)]
    assert warned(result, "allergen")


def test_a_chain_of_brackets_is_a_description_even_deep_and_last(pantry):
    result = pantry.estimate(label("flour", ("mix", ["sugar", ("oil", [("milk", ["beef"])])])))
    assert [name for name, *_ in outline(result)] == ["flour", "mix", "sugar", "oil"]


def test_unknown_ingredients_keep_their_mass_unless_they_are_traces(pantry):
    product = label("flour", ("secret", 20), ("blend", ["moon", "dust"]), "sugar", "e330", "glitter")
    result = pantry.estimate(product)
    assert result["ignored_unknown_ingredients"] == ["en:e330", "en:glitter"]
    assert result["uncharacterized_ingredients"]["impact"] == ["en:secret", "en:blend"]
    assert result["ingredients_mass_share"]["en:blend"] > result["ingredients_mass_share"]["en:sugar"]
    assert pantry.estimate(product, ignore_unknown_ingredients=False)["ignored_unknown_ingredients"] == []


def test_an_unknown_ingredient_is_priced_as_the_food_that_fits_the_nutrition_table(pantry):
    def estimate(**nutrition):
        return pantry.estimate(label(("secret", 70), "water", nutrition=nutrition), quantity=1000)

    meaty, sweet = estimate(proteins=14, fat=7, carbohydrates=0), estimate(proteins=0, fat=0, sugars=70)
    assert meaty["impacts_means"][CLIMATE] == pytest.approx(0.7 * 30, rel=0.3)
    assert sweet["impacts_geom_means"][CLIMATE] == pytest.approx(0.7 * 1, rel=0.3)
    low, high = sweet["impacts_ranges"][CLIMATE]
    assert (high / low > 4, sweet["reliability"]) == (True, 4)


def test_unknown_ingredients_stay_where_a_percentage_needs_their_mass(pantry):
    result = pantry.estimate(label(("beef", 35), "moon", "dust", "oil"))
    assert result["ingredients_mass_share"]["en:beef"] == pytest.approx(0.35, abs=0.005)


def test_compounds_without_data_are_fine_if_their_leaves_are_known(pantry):
    result = pantry.estimate(label(("dough", ["flour", "water"]), ("filling", ["sugar", "oil"])))
    assert result["number_of_ingredients"] == 4


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {"proteins", "carbohydrates", "sugars", "fat", "saturated-fat"}),
        ({"categories_tags": ["en:fermented-foods"]}, {"proteins", "fat", "saturated-fat"}),
        (label("milk", ("flour", ["flour", "yeast"])), {"proteins", "fat", "saturated-fat"}),
        ({"categories_tags": ["en:butters", "en:cheeses"]}, {"fat", "saturated-fat"}),
        (
            {"data_quality_tags": ["en:nutrition-value-very-low-for-category-sugars"]},
            {"proteins", "carbohydrates", "fat", "saturated-fat"},
        ),
        (
            {"data_quality_tags": ["en:nutrition-saturated-fat-greater-than-fat"]},
            {"proteins", "carbohydrates", "sugars"},
        ),
        ({"data_quality_tags": ["en:nutrition-all-values-zero"]}, set()),
    ],
)
def test_nutrients_that_cannot_be_trusted_have_no_say(pantry, changes, expected):
    grams = {"proteins": 5, "carbohydrates": 20, "sugars": 9, "fat": 10, "saturated-fat": 3}

    def estimate(**other):
        nutriments = label(nutrition=grams | other)["nutriments"]
        product = label("milk", "flour", "oil") | changes | {"nutriments": nutriments}
        return pantry.estimate(product, forced_run_nb=20)["impacts_means"]

    assert {name for name in grams if estimate(**{name: grams[name] + 4}) != estimate()} == expected


@pytest.mark.parametrize("constraints", ["soft", "hard"])
def test_cheese_may_lose_most_of_its_water(pantry, constraints):
    cheese = label("milk", nutrition={"proteins": 15, "fat": 20}, categories_tags=["en:cheeses"])
    result = pantry.estimate(cheese, constraints=constraints)
    assert result["average_total_used_mass"] == pytest.approx(500, rel=0.25)  # 15 g of protein at 3%
    assert warned(result, "0.9")


def test_brewed_coffee_takes_the_ingredients_own_nutrients(pantry):
    product = label(
        "coffee", nutrition={"fat": 0.1}, categories_properties={"agribalyse_food_code:en": 18003}
    )
    result = pantry.estimate(product)
    assert warned(result, "coffee")
    assert result["reliability"] == 4


@pytest.mark.parametrize("constraints", ["soft", "hard"])
@pytest.mark.parametrize("nutriments", [None, {}, {"sugars_100g": 250}, {"fat_100g": "much"}])
def test_no_usable_nutrition_gives_a_warning_and_the_whole_mass(pantry, nutriments, constraints):
    product = label("sugar") | {"nutriments": nutriments}
    result = pantry.estimate(product, constraints=constraints)
    assert result["average_total_used_mass"] == pytest.approx(100)
    assert 0.095 < result["impacts_geom_means"][CLIMATE] < 0.1  # up to 5% may be water
    assert warned(result, "no usable nutrition")
    assert result["reliability"] == 4


@pytest.mark.parametrize(
    ("children", "parent", "share_of_sugar"),
    [([("sugar", 70), "oil"], 40, 0.28), ([("sugar", 30), ("oil", 10)], 40, 0.30)],
)
def test_a_nested_percentage_is_of_the_parent_or_of_the_product(pantry, children, parent, share_of_sugar):
    result = pantry.estimate(label("flour", ("filling", parent, children)))
    assert result["ingredients_mass_share"]["en:sugar"] == pytest.approx(share_of_sugar, abs=0.005)


@pytest.mark.parametrize(
    ("ingredients", "kept", "warning"),
    [
        ([("mix", [("sugar", 60), "oil"]), "flour"], [], "unclear"),
        ([("flour", 20), "sugar", ("oil", 10)], [10], "rank 1"),
        (["flour", ("sugar", 60), ("oil", 10)], [10], "rank 2"),
        (["flour", ("sugar", 10), ("oil", 20)], [], "increase"),
        ([("flour", 70), ("sugar", 40)], [], "105"),
        ([("flour", 60), ("sugar", 20)], [], "95"),
    ],
)
def test_impossible_percentages_are_dropped_and_cost_reliability(pantry, ingredients, kept, warning):
    result = pantry.estimate(label(*ingredients, nutrition=CAKE))
    assert [percent for *_, percent in outline(result) if percent] == kept
    assert warned(result, warning)
    assert result["reliability"] == 3


@pytest.mark.parametrize(
    ("ingredients", "parameters", "level"),
    [
        (["flour", "sugar", "oil"], {}, 1),
        (["flour", "sugar", "oil", ("gum", 3)], {}, 2),
        (["flour", "sugar", "oil", ("gum", 10)], {}, 3),
        (["flour", ("gum", 30), "oil"], {}, 4),
        (["flour", "sugar", "oil"], {"const_relax_coef": 0.05}, 3),
        (["flour", "sugar", "oil"], {"const_relax_coef": 0.1}, 4),
        (["flour", "sugar", "oil"], {"use_nutritional_info": False}, 4),
    ],
)
def test_reliability(pantry, ingredients, parameters, level):
    assert pantry.estimate(label(*ingredients, nutrition=CAKE), **parameters)["reliability"] == level


def test_the_product_is_not_changed_and_its_name_is_not_used(pantry):
    product = label(("flour", ["gluten"]), ("sugar", "30"), "moon", nutrition=CAKE, allergens_tags=[])
    before = deepcopy(product)
    named = pantry.estimate(product | {"product_name": "Beef", "code": "1", "ciqual_code": "2"})
    assert named["impacts_means"] == pantry.estimate(product)["impacts_means"]
    assert product == before


def test_the_new_nutrition_schema_leaves_out_estimates():
    nutrients = {
        "fat": {"value": 3, "unit": "g", "source": "packaging"},
        "salt": {"value": 250, "unit": "mg"},
        "sugars": {"value": 9, "unit": "g", "source": "estimate"},
    }

    def read(**table):
        nutrition = {"aggregated_set": {"nutrients": nutrients, **table}}
        return read_label(label("oil", nutrition={"fat": 50}) | {"nutrition": nutrition}).nutrition

    assert read(per="100g", preparation="as_sold") == {"fat": 3, "salt": 0.25}
    assert read(per="serving") == read(preparation="prepared") == {}


def test_a_flat_list_is_nested_again_by_its_text():
    ranked = [("Dough", True), ("sugar", False), ("cream", True)]
    entries = [
        {"id": name, "text": name, "rank": rank} | ({"has_sub_ingredients": "yes"} if compound else {})
        for rank, (name, compound) in enumerate(ranked, 1)
    ]
    entries += [{"id": name, "text": name} for name in ("flour", "sugar", "milk", "sugar", "stray")]
    read = read_label(
        {
            "ingredients": entries,
            "ingredients_text": "Dough (flour 1,5%, sugar), sugar, cream (_milk_, sugar)",
        }
    )
    tree = {node.id: [child.id for child in node.children] for node in read.ingredients}
    assert tree == {"Dough": ["flour", "sugar"], "sugar": [], "cream": ["milk", "sugar"]}
    assert read.warnings == ["1 sub-ingredients of a flat list have no clear parent, and were left out."]
