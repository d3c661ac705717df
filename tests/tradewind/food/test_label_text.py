"""Lists of ingredients as they are printed."""

import random
from contextlib import suppress

import pytest

import tradewind
from tests.pantry import CLIMATE, label, warned
from tradewind.food.label_text import MAX_LETTERS, parse_ingredients, weighed_in


def outline(entries):
    return ", ".join(
        entry["text"]
        + (f" {entry['percent']:g}" if "percent" in entry else "")
        + ("<" if entry.get("is_small") else "")
        + (f" [{outline(entry['ingredients'])}]" if entry.get("ingredients") else "")
        for entry in entries
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ingredients: oats (61%), _milk_ 8,5 %, 3% honey.", "oats 61, milk 8.5, honey 3"),
        ("Dough 60% [flour, oil (palm, shea)], jam {figs}", "Dough 60 [flour, oil [palm, shea]], jam [figs]"),
        ("sugar, emulsifier: lecithin, salt", "sugar, emulsifier [lecithin], salt"),
        (
            "Pâte 70% : farine, eau. Garniture : sucre, miel.",
            "Pâte 70 [farine, eau], Garniture [sucre, miel]",
        ),
        ("Eau ; acidifiants : E330, E338 ; sel ; sucre", "Eau, acidifiants [E330, E338], sel, sucre"),
        ("rice*, beans*. *Organic. May contain nuts, soya and egg.", "rice, beans"),
        ("Zutaten: Mehl, Eier. Kann Spuren von Nüssen, Soja enthalten.", "Mehl, Eier"),
        ("Ingredientes: harina, sal. Puede contener leche, soja.", "harina, sal"),
        ("Ingredienti: farina, sale. Può contenere tracce di latte, uova", "farina, sale"),
        ("flour, whey (from milk), malt (contains gluten). Contains: wheat, milk.", "flour, whey, malt"),
        ("Zucker, Kakaobutter. Kakao: 30% mindestens.", "Zucker, Kakaobutter"),
        ("sugar, cocoa. Milk chocolate contains cocoa solids 30% minimum.", "sugar, cocoa"),
        ("water, contains 2% or less of: salt, and gum", "water, salt<, gum<"),
        ("cream 30% fat, cocoa min. 7%, vit. C", "cream 30% fat, cocoa 7, vit C"),
        ("vegetable (palm) oil, salt", "vegetable oil [palm], salt"),
        ('<span class="allergen">milk</span> &amp; cream\r\nsugar', "milk & cream, sugar"),
        ("flour (wheat, salt)), sugar (cane", "flour [wheat, salt], sugar [cane]"),
        ("Tomatoes (148 g per 100 g ketchup), vinegar", "Tomatoes, vinegar"),
        ("Porc, sel. Préparé avec 130 g de porc pour 100 g de produit.", "Porc, sel"),
    ],
)
def test_a_list_is_cut_into_its_entries(text, expected):
    assert outline(parse_ingredients(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Milk (250g per 100g of product), sugar",
        "Milk, sugar. Made with 250 g of milk per 100 g.",
        "milk 250%, sugar",
        "Milk, sugar. Für 100 g Erzeugnis werden 250 g milk verwendet.",
    ],
)
@pytest.mark.parametrize("constraints", ["soft", "hard"])
def test_grams_for_100_g_are_put_in(pantry, text, constraints):
    product = {"ingredients_text": text, "nutriments": {"sugars_100g": 42, "proteins_100g": 7.5}}
    result = pantry.estimate(product, constraints=constraints)
    grams = result["ingredients_mass_share"]["en:milk"] * result["average_total_used_mass"]
    assert grams == pytest.approx(250, rel=0.01)
    assert result["impacts_geom_means"][CLIMATE] == pytest.approx(0.25 * 1.5 + 0.03, rel=0.03)


def test_a_sugar_content_is_no_weight_of_the_first_ingredient(pantry):
    assert weighed_in("Made with 45 g of figs per 100 g. Total sugar content 60 g per 100 g") == [
        (45, "of figs")
    ]
    result = pantry.estimate("Flour, sugar, oil. Total sugar content 30 g per 100 g.")
    assert [entry["declared_percent"] for entry in result["recipe"]] == [None] * 4


def test_text_strings_and_ids_give_one_result(pantry):
    forms = [
        "Organic FLOUR, sugar 30%, and oils",
        {"ingredients": "flour, sugar (30%), oil"},
        {"ingredients": ["flour", "sugar 30%", {"text": "oil"}]},
        {"ingredients_text_en": "flour; sugar 30 %; oil.", "lang": "en"},
    ]
    expected = pantry.estimate(label("flour", ("sugar", 30), "oil"))["impacts_means"]
    assert [pantry.estimate(form)["impacts_means"] for form in forms] == [expected] * len(forms)


def test_words_after_the_list_are_left_out_and_counted(pantry):
    result = pantry.estimate("Flour and sugar. Lovingly baked since 1902.")
    assert list(result["ingredients_mass_share"]) == ["en:flour", "en:sugar", "en:water"]
    assert warned(result, "1 phrases after")


@pytest.mark.parametrize("seed", range(4))
def test_any_text_gives_a_whole_recipe_or_a_clear_error(pantry, seed):
    rng = random.Random(seed)
    pieces = [
        *"()[]{},,,,;:.*_%-\n\0\ud800", "flour", "sugar", "milk", "oil", "beef", "water", " and ", "e330",
        "12%", "0%", "160%", "99,9 %", "dried ", "contains ", "may contain", "less than 2% of",
        "200 g per 100 g", "&#x41;", "é", " ",
    ]  # fmt: skip
    estimated = 0
    for _ in range(100):
        text = " ".join(rng.choices(pieces, k=rng.randrange(25)))
        with suppress(tradewind.ProductError):
            result = pantry.estimate(
                {"ingredients_text": text, "nutriments": {"fat_100g": 9}}, forced_run_nb=5
            )
            assert sum(result["ingredients_mass_share"].values()) == pytest.approx(1), text
            assert 0 <= result["impacts_means"][CLIMATE] < 100, text
            estimated += 1
    assert estimated > 30


@pytest.mark.parametrize(
    ("product", "limit"),
    [
        ("a" * (MAX_LETTERS + 1), "letters"),
        ("a, " * 1001, "1,000 ingredients"),
        ("a (" * 40, "nested"),
        (
            {"ingredients": [{"id": "en:a", "text": "a", "rank": n % 2 or None} for n in range(100_000)]},
            "1,000",
        ),
    ],
    ids=["long", "many", "deep", "flat"],
)
def test_limits_are_named(pantry, product, limit):
    with pytest.raises(tradewind.ProductError, match=limit):
        pantry.estimate(product)


def test_hard_constraints_refuse_what_would_take_hours(pantry):
    with pytest.raises(tradewind.ProductError, match="Hard constraints take at most"):
        pantry.estimate(label(*["flour"] * 1000), constraints="hard")
