"""Nutrition tables of several countries and ages."""

import pytest

import tradewind
from tests.pantry import label, warned
from tradewind.food.label import read_label
from tradewind.food.nutrition_table import typed_nutrition

CRISPS = {"carbohydrates": 70, "fiber": 18, "sugars": 25, "fat": 11, "proteins": 10}


@pytest.mark.parametrize(
    ("countries", "nutrition", "carbohydrates"),
    [
        (["en:united-states"], CRISPS, 52),
        (["en:canada"], {"carbohydrates": 20, "fiber": 5}, 15),
        (["en:france"], {"carbohydrates": 20, "fiber": 5}, 20),
        ([], CRISPS, 52),  # 109 g otherwise
        (["en:united-states"], {"carbohydrates": 20, "fiber": 5, "sugars": 19}, 20),  # net already
        (["en:france"], {"carbohydrates-total": 20, "fiber": 5}, 15),
    ],
)
def test_fibre_counts_once(countries, nutrition, carbohydrates):
    read = read_label(label("flour", nutrition=nutrition, countries_tags=countries))
    assert read.nutrition["carbohydrates"] == carbohydrates


def test_an_american_table_is_used_like_its_european_twin(pantry):
    tags = {
        "countries_tags": ["en:united-states"],
        "data_quality_tags": ["en:nutrition-value-total-over-105"],
    }
    american = pantry.estimate(label("flour", "sugar", "oil", nutrition=CRISPS, **tags))
    european = pantry.estimate(label("flour", "sugar", "oil", nutrition=CRISPS | {"carbohydrates": 52}))
    assert american["impacts_means"] == european["impacts_means"]


def test_nutrients_that_open_food_facts_estimated_are_left_out(pantry):
    filled_in = {"water": 86.7846, "galactose": 0, "maltose": 0.0110937, "fat": 0.248371, "sugars": 0}
    result = pantry.estimate(label("milk", "water", nutrition=filled_in))
    assert warned(result, "estimated were left out: fat, sugars")
    assert result["reliability"] == 4
    assert read_label(label("milk", nutrition=filled_in | {"salt": 1.3})).nutrition == {
        "salt": 1.3,
        "sugars": 0,
    }


def test_numbers_are_read_as_printed():
    read = read_label(label("milk", nutrition={"fat": "<0,5 g", "sugars": "Traces", "sodium": 0.4}))
    assert read.nutrition == {"fat": 0.25, "sugars": 0, "salt": 1}
    assert typed_nutrition("fat = 3,5, Protein=6g") == {"fat_100g": 3.5, "proteins_100g": 6}
    with pytest.raises(tradewind.ProductError, match="Did you mean 'sugars'"):
        typed_nutrition("sugarss=3")
