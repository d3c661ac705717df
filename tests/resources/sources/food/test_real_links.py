"""Invented labels, priced with the publishers' files alone, against Agribalyse 3.2's own figures."""

import numpy as np
import pytest

from benchmarks.food_cases import dish_misses, fetched_table, read_dishes
from tests.pantry import CLIMATE, label, warned
from tradewind.errors import ProductError
from tradewind.food.estimate import estimate
from tradewind.food.options import Options
from tradewind.food.tuning import Tuning


@pytest.fixture(scope="module")
def table(shared_data):
    return fetched_table(shared_data / "food")


@pytest.fixture
def per_kg(table):
    def result(product):
        found = estimate(product, {CLIMATE: CLIMATE}, table, Options(seed=0, quantity=1000))
        return found | {"headline": found["impacts_geom_means"][CLIMATE]}

    return result


def food(*ingredients, fat, carbs, protein, **more):
    return label(*ingredients, nutrition={"fat": fat, "carbohydrates": carbs, "proteins": protein}, **more)


def dried(name, **nutrition):
    return food(**nutrition) | {"ingredients": [{"id": f"en:{name}", "processing": "en:dried"}]}


@pytest.mark.parametrize(
    ("product", "agribalyse"),
    [
        (food(("beef-broth", 99), "salt", fat=0.2, carbs=0.4, protein=1), 0.015 + 0.01 * 0.3),
        (food("chicken-stock", fat=0.2, carbs=0.4, protein=1), 0.031),
        (food("oat-milk", fat=1.4, carbs=7, protein=0.9), 0.21),
        (food("unsweetened-almond-drink", fat=2, carbs=0.5, protein=1), 0.089),
        (food(("vegetable-oil", ["rapeseed"]), fat=100, carbs=0, protein=0), 2.03),
        (food(("vegetable-oil", ["sunflower"]), fat=100, carbs=0, protein=0), 1.8),
        (food("tomato", "salt", fat=0.4, carbs=17, protein=4.4), 2.07),
        (food("dried-apricots", fat=0.5, carbs=57, protein=3), 2.03),
        (dried("skimmed-milk", fat=0.8, carbs=51, protein=35), 9.1),
        (dried("banana", fat=1.8, carbs=78, protein=4), 0.95),
        (food("milk", "salt", "lactic-ferments", "rennet", fat=33, carbs=0, protein=26), 5.35),
        (food(("cheddar", ["milk", "salt", "rennet"]), fat=34, carbs=0, protein=25), 5.35),
        (food("cream", fat=82, carbs=0.7, protein=0.7), 7.3),
        (food("goat-milk", fat=3.5, carbs=4.4, protein=3.2), 1.2),
        (food("rabbit", fat=9, carbs=0, protein=21), 3.8),
        (food("quark", fat=3, carbs=4, protein=7.5), 1.4),
        (food("pumpkin-seed", fat=47, carbs=5, protein=30), 2.5),
        (food("chickpea", fat=6, carbs=47, protein=20), 0.4),
        (food("chickpea", fat=3, carbs=18, protein=8), 0.17),
        (food("raisin", "sunflower-oil", fat=0.5, carbs=70, protein=3), 0.67),
        (dried("tomato", fat=3, carbs=43, protein=14), 3.3),
        (food(("potato", 65), ("sunflower-oil", 34), "salt", fat=34, carbs=52, protein=6), 0.8),
        (food(("poultry-broth", ["water", "chicken", "carrot"]), fat=0.2, carbs=0.4, protein=1), 0.031),
    ],
)
def test_a_food_scores_what_agribalyse_gives_it(per_kg, product, agribalyse):
    assert per_kg(product)["headline"] == pytest.approx(agribalyse, rel=0.25)


def printed(text, **nutrition):
    return food(**nutrition) | {"ingredients": None, "ingredients_text": text}


@pytest.mark.parametrize(
    ("product", "agribalyse"),
    [
        (printed("Aprikosen, getrocknet, geschwefelt", fat=0.5, carbs=57, protein=3), 2.03),
        (printed("Onions (dried)", fat=0.5, carbs=70, protein=9), 1.06),
        (printed("Mele essiccate a fette", fat=0.5, carbs=65, protein=1.5), 0.39),
        (printed("Leche desnatada en polvo, vitaminas A y D", fat=0.8, carbs=52, protein=35), 9.08),
        (label("ham", "salt", nutrition={"fat": 5, "proteins": 33, "salt": 5}), 10.6),
    ],
)
def test_a_printed_label_scores_what_agribalyse_gives_its_food(per_kg, product, agribalyse):
    assert per_kg(product)["headline"] == pytest.approx(agribalyse, rel=0.25)


def test_a_broth_has_only_the_meat_that_its_protein_allows(per_kg):
    broth = printed("Eau, viande et os de poulet, carottes, sel", fat=0.2, carbs=0.3, protein=1)
    shares = per_kg(broth)["ingredients_mass_share"]
    assert "en:meat" not in shares
    assert shares["en:chicken-meat"] < 0.1  # by order alone, about a quarter


def test_a_yoghurt_has_only_the_milk_powder_that_its_protein_allows(per_kg):
    result = per_kg(food("whole-milk", "skimmed-milk-powder", "lactic-ferments", fat=3.5, carbs=5, protein=4))
    low, high = result["impacts_ranges"][CLIMATE]
    assert result["ingredients_mass_share"]["en:skimmed-milk-powder"] < 0.03
    assert low < 1.03 < result["headline"] < 1.35 < high


def test_the_rice_of_a_wet_dish_is_boiled(per_kg):
    dish, bag = (
        per_kg(food(("rice", 90), "pea", "salt", fat=1, carbs=carbs, protein=protein))
        for carbs, protein in ((27, 3), (72, 8))
    )
    assert (dish["headline"], bag["headline"]) == pytest.approx((0.9 * 0.71, 0.9 * 1.6), rel=0.25)
    assert warned(dish, "taken as cooked")


def test_a_category_tells_what_an_unknown_ingredient_is(per_kg):
    beef, chicken = (
        per_kg(food("zxqv", "potato", fat=6, carbs=7, protein=12, categories_tags=[f"en:meals-with-{meat}"]))
        for meat in ("beef", "chicken")
    )
    assert beef["headline"] > 4 * chicken["headline"]


def test_a_guess_takes_the_food_and_not_its_form(per_kg):
    result = per_kg({"ingredients_text": "purée de banane, purée de sésame", "lang": "fr"})
    assert list(result["matched_ingredients"].values()) == ["en:banana", "en:sesame"]


def test_a_headline_lies_in_its_range(per_kg):
    result = per_kg(food(("beef", 99), "salt", fat=14, carbs=0, protein=19))
    low, high = result["impacts_ranges"][CLIMATE]
    assert 20 < low < result["headline"] < high < 55


def test_unknown_meat_is_priced_by_its_words_or_else_its_nutrients(per_kg):
    control, by_words, by_nutrients = (
        per_kg(food(meat, "potato", "carrot", "salt", fat=6, carbs=7, protein=12))
        for meat in ("beef-meat", "tender-pulled-brisket", "zxqv")
    )
    assert by_words["headline"] == pytest.approx(control["headline"], rel=0.05)
    low, high = by_nutrients["impacts_ranges"][CLIMATE]
    assert 1 < by_nutrients["headline"] < control["headline"] < high
    assert high / low > 10
    assert control["reliability"] < by_words["reliability"] < by_nutrients["reliability"]


@pytest.mark.parametrize(
    "text",
    [
        "Wheat flour 55%, sugar, butter, whole EGGS, skimmed milk powder, raising agent: E500, salt.",
        "Farine de _blé_ 55%, sucre, beurre, œufs, lait écrémé en poudre, poudre à lever : E500, sel.",
        "Zutaten: WEIZENMEHL 55%, Zucker, Butter, Vollei, Magermilchpulver, Backtriebmittel: E 500, Salz.",
        "Harina de trigo 55%, azúcar, mantequilla, huevos, leche desnatada en polvo, E-500, sal.",
        "Farina di frumento 55%, zucchero, burro, uova, latte scremato in polvere, E500, sale.",
    ],
)
def test_a_label_reads_alike_in_five_languages(per_kg, text):
    by_ids = label(
        ("wheat-flour", 55),
        "sugar",
        "butter",
        "egg",
        "skimmed-milk-powder",
        ("raising-agent", ["e500"]),
        "salt",
    )
    result = per_kg(text)
    assert result["headline"] == pytest.approx(per_kg(by_ids)["headline"], rel=0.03)
    assert not warned(result, "by their words")


def test_no_ingredient_takes_the_factor_of_what_it_is_only_made_from(table):
    others = [name for name in table.ids if name.endswith(("-broth", "-stock", "-flavouring", "-bones"))]
    others += ["en:beef-extract", "fr:extrait-de-poisson", "fr:jus-de-cuisson-de-viande-de-boeuf"]
    assert len(others) > 100
    assert [name for name in others if table[name].impacts[0] > 3] == []


@pytest.mark.parametrize(
    "category",
    [{"categories_properties": {"agribalyse_food_code:en": "12726"}}, {"categories_tags": ["en:cheddars"]}],
)
def test_a_product_without_ingredients_gets_its_categorys_figure(per_kg, category):
    result = per_kg(category)
    assert result["headline"] == pytest.approx(5.35, rel=0.01)
    assert (result["basis"], result["reliability"]) == ("category", 4)
    assert warned(result, "figure of its category, Cheddar")


def test_a_category_may_name_a_dish_but_no_additive(per_kg):
    assert warned(per_kg({"categories_tags": ["Pizzas"]}), "figure of its category, Pizza")
    with pytest.raises(ProductError, match="no list of ingredients"):
        per_kg({"categories_tags": ["en:sodas"]})


def test_the_known_dishes_meet_the_published_accuracy(table, shared_data):
    dishes = read_dishes(shared_data / "food", table)
    ratios, inside, _ = dish_misses(dishes, table, Tuning()).T
    assert len(dishes) == 368
    assert np.median(np.abs(ratios - 1)) < 0.16
    assert np.mean(np.abs(np.log2(ratios)) > 1) < 0.07
    assert 0.8 < inside.mean() < 0.95
