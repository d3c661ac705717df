"""The recipes that are drawn."""

from itertools import pairwise

import numpy as np
import pytest

import tradewind
from tests.pantry import CLIMATE, Pantry, entry, label, warned
from tradewind.food.hard import confidence_score
from tradewind.food.nutrients import slack, tolerance

BOTH = pytest.mark.parametrize("constraints", ["soft", "hard"])
# 50 g of flour, 30 g of sugar and 20 g of oil, with nothing lost.
BISCUIT = {"proteins": 5, "carbohydrates": 70, "sugars": 30, "fat": 20, "saturated_fat": 2}


@BOTH
@pytest.mark.parametrize("place", [0, 1])
def test_one_ingredient_declared_at_35_percent_keeps_it_within_rounding(pantry, constraints, place):
    names = ["flour", "sugar", "oil", "milk"]
    product = label(*names[:place], (names[place], 35), *names[place + 1 :], nutrition={"fat": 20})
    shares = pantry.shares(product, constraints=constraints)[names[place]]
    assert np.abs(shares - 0.35).max() <= 0.005 + 1e-9
    assert shares.std() > 0.001


@BOTH
@pytest.mark.parametrize("seed", range(12))
def test_recipes_sum_to_one_in_order_and_keep_what_a_true_label_declares(pantry, constraints, seed):
    rng = np.random.default_rng(seed)
    names = rng.permutation(["flour", "sugar", "oil", "milk", "beef", "coffee"]).tolist()
    truth = dict(zip(names, np.sort(0.03 + 0.82 * rng.dirichlet(np.ones(6)))[::-1].tolist(), strict=True))
    declared = {name: round(100 * truth[name], int(rng.integers(2))) for name in names if rng.random() < 0.5}
    product = label(*((name, declared[name]) if name in declared else name for name in names))
    shares = pantry.shares(product, constraints=constraints, safe_mode=False, forced_run_nb=50)
    assert sum(shares.values()) == pytest.approx(1, abs=1e-9)
    assert all((shares[a] >= shares[b] - 1e-9).all() for a, b in pairwise(names))
    assert 0 <= shares["water"].min() <= shares["water"].max() <= 0.05 + 1e-9
    for name, percent in declared.items():
        assert np.abs(100 * shares[name] - percent).max() <= (0.5 if percent % 1 == 0 else 0.05) + 1e-7


@BOTH
def test_percentages_of_the_product_hold_inside_an_undeclared_compound(pantry, constraints):
    shares = pantry.shares(
        label("flour", ("filling", [("sugar", 20), ("oil", 10), "milk"]), "beef"), constraints=constraints
    )
    assert np.abs(shares["sugar"] - 0.2).max() <= 0.005 + 1e-9
    filling = shares["sugar"] + shares["oil"] + shares["milk"]
    assert (shares["flour"] >= filling - 1e-9).all()
    assert (filling >= shares["beef"] - 1e-9).all()


@BOTH
def test_rounded_percentages_need_not_add_up_exactly(pantry, constraints):
    result = pantry.estimate(
        label(("flour", 34), ("water", 34), ("oil", 33)), constraints=constraints, safe_mode=False
    )
    assert result["ingredients_mass_share"]["en:oil"] == pytest.approx(0.327, abs=0.003)


@BOTH
def test_after_two_percent_the_order_is_free_and_capped(pantry, constraints):
    shares = pantry.shares(
        label("flour", ("sugar", 0.5), "oil", ("milk", 1.5)), constraints=constraints, safe_mode=False
    )
    assert 0.005 < shares["oil"].max() <= 0.02 + 1e-9
    assert np.abs(shares["milk"] - 0.015).max() <= 0.0005 + 1e-9


def test_hard_draws_are_uniform_over_ordered_recipes(pantry):
    shares = pantry.shares(label("flour", "water", "oil", "beef"), constraints="hard", forced_run_nb=4000)
    # The k-th largest of n uniform spacings has the mean (1/k + ... + 1/n) / n.
    assert [share.mean() for share in shares.values()] == pytest.approx(
        [25 / 48, 13 / 48, 7 / 48, 3 / 48], abs=0.006
    )


def test_hard_draws_keep_the_tolerances_and_create_no_mass(pantry):
    product = label("milk", "sugar", "oil", nutrition={"sugars": 35, "fat": 12})
    result = pantry.estimate(product, constraints="hard", distributions_as_result=True, forced_run_nb=300)
    milk, sugar, oil, water = (
        np.array([r[f"en:{n}"] for r in result["recipes"]]) for n in ("milk", "sugar", "oil", "water")
    )
    assert np.abs(0.05 * milk + sugar - 35).max() <= 7 + 1e-6
    assert np.abs(0.04 * milk + oil - 12).max() <= 2.4 + 1e-6
    lost = milk + sugar + oil + water - 100
    assert (lost >= -1e-6).all()
    assert (lost <= 0.4 * (0.88 * milk + water) + 0.01).all()
    assert lost.std() > 3  # drawn, not optimised
    assert max(result["confidence_score_distribution"]) <= 10


@BOTH
def test_nutrition_leads_to_the_true_recipe(pantry, constraints):
    result = pantry.estimate(label("flour", "sugar", "oil", nutrition=BISCUIT), constraints=constraints)
    shares = [result["ingredients_mass_share"][f"en:{name}"] for name in ("flour", "sugar", "oil")]
    assert shares == pytest.approx([0.5, 0.3, 0.2], abs=0.025)
    assert result["impacts_geom_means"][CLIMATE] == pytest.approx(0.025 + 0.03 + 0.06, rel=0.05)


def test_the_weighting_factor_is_used_by_both_samplers(pantry):
    product = label("milk", "sugar", "oil", nutrition={"fat": 12})

    def run(factor, **options):
        return pantry.estimate(
            product, confidence_score_weighting_factor=factor, distributions_as_result=True, **options
        )

    def mean_gap(result):
        gaps = [abs(0.04 * r["en:milk"] + r["en:oil"] - 12) for r in result["recipes"]]
        return np.average(gaps, weights=result["confidence_score_distribution"])

    assert mean_gap(run(100)) < mean_gap(run(1)) / 3
    hard = run(30, constraints="hard", forced_run_nb=20)
    gaps = np.array([abs(0.04 * r["en:milk"] + r["en:oil"] - 12) / 100 for r in hard["recipes"]])
    excess = (np.array(hard["total_used_mass_distribution"]) / 100 - 1) / (1 / 0.6 - 1)
    expected = np.minimum(1 / (30 * gaps / np.sqrt(2) + excess), 10)
    assert hard["confidence_score_distribution"] == pytest.approx(expected, rel=0.05)


def test_confidence_score_and_tolerances_match_the_published_method():
    assert confidence_score(np.array([[2.0, -1.0]]), np.array([1.1]), 0.4, 10) == pytest.approx(
        [3.24555], abs=1e-5
    )
    cases = [
        ("sugars", 9.9),
        ("sugars", 20),
        ("fat", 60),
        ("fat", 1),
        ("saturated-fat", 3),
        ("saturated-fat", 50),
        ("salt", 1),
        ("salt", 2),
    ]
    assert [tolerance(*case) for case in cases] == pytest.approx([2, 4, 8, 1.5, 0.8, 10, 0.375, 0.4])
    assert [slack("sugars", 0.01), slack("salt", 0.01), slack("salt", 1)] == pytest.approx(
        [1, 0.2, 100], abs=0.01
    )


def test_safe_mode_relaxes_hard_constraints_and_says_so(pantry):
    product = label(("flour", 60), ("sugar", 40), nutrition={"fat": 4})  # 2.5 g beyond the tolerance
    with pytest.raises(tradewind.RecipeCreationError):
        tradewind.ImpactEstimator(product, ingredients=pantry.file).estimate_impacts(
            CLIMATE, constraints="hard"
        )
    result = pantry.estimate(product, constraints="hard")
    assert (result["const_relax_coef"], result["reliability"]) == (0.05, 3)
    assert warned(result, "const_relax_coef was raised to 0.05")
    assert pantry.estimate(product, constraints="hard", const_relax_coef=0.07)["const_relax_coef"] == 0.07
    assert pantry.estimate(product)["const_relax_coef"] == 0


def test_order_gives_way_before_percentages_do(pantry):
    product = label(("flour", 60), "sugar", ("oil", 30))  # sugar would be at least 30 too
    assert np.abs(pantry.shares(product)["oil"] - 0.3).max() <= 0.005 + 1e-9
    assert warned(pantry.estimate(product), "order gave way")
    assert warned(pantry.estimate(product, constraints="hard"), "use_defined_prct")
    with pytest.raises(tradewind.RecipeCreationError):
        pantry.estimate(product, safe_mode=False)


def test_percentages_a_little_over_100_are_scaled(pantry):
    result = pantry.estimate(label(("flour", 62.4), ("sugar", 41.6)))
    assert result["ingredients_mass_share"]["en:sugar"] == pytest.approx(0.4, abs=0.005)
    assert warned(result, "scaled")


@BOTH
def test_a_known_mass_is_used(pantry, constraints):
    product = label("milk", "sugar", nutrition={"sugars": 25})
    result = pantry.estimate(product, quantity=250, total_mass_used=120, constraints=constraints)
    assert result["average_total_used_mass"] == pytest.approx(300)


def test_a_draw_is_one_food_in_every_category(tmp_path):
    def either(*amounts):
        return [{"distribution": "uniform", "minimum": amount, "maximum": amount} for amount in amounts]

    fish = entry(None, 3, uncertainty_distributions=either(1, 9))
    fish["impacts"]["Utilisation du sol"]["uncertainty_distributions"] = either(10, 90)
    result = Pantry(tmp_path, fish=fish).estimate(
        label("fish"), [CLIMATE, "Land use"], distributions_as_result=True
    )
    climate, land = result["impact_distributions"].values()
    assert land == pytest.approx(10 * np.array(climate), rel=1e-6)
    assert np.mean(np.array(climate) > 0.5) == pytest.approx(0.5, abs=0.05)
