"""Pricing, statistics and the keys of a result."""

import json

import numpy as np
import pytest
from scipy import stats

import tradewind
from tests.pantry import CLIMATE, Pantry, entry, label, warned
from tradewind.food.statistics import mean_interval, quantiles

EXACT = label(("water", 50.01), ("beef", 29.99), ("gum", 19.99))


def test_an_unknown_ingredient_gets_the_average_of_the_others(pantry):
    result = pantry.estimate(EXACT, [CLIMATE, "Utilisation du sol"], quantity=200)
    expected = (0.1 * 0.001 + 0.06 * 30) / 0.8
    assert result["impacts_geom_means"] == pytest.approx(
        {CLIMATE: expected, "Utilisation du sol": 10 * expected}, rel=1e-3
    )
    assert result["impacts_units"] == {CLIMATE: "kg CO2 eq", "Utilisation du sol": "Pt"}
    shares = result["ingredients_impacts_share"][CLIMATE]
    assert shares == pytest.approx({"en:water": 0, "en:beef": 0.8, "en:gum": 0.2}, abs=1e-3)
    assert warned(result, "20% of the mass has no impact data")


def test_summaries_follow_from_the_draws_and_have_both_spellings(pantry):
    product = label("flour", "beef", "oil", "beef", nutrition={"proteins": 14, "fat": 12})
    result = pantry.estimate(
        product, [CLIMATE, "Land use"], forced_run_nb=77, distributions_as_result=True, quantiles_points=[0.5]
    )
    draws, weights = (
        np.array(result["impact_distributions"][CLIMATE]),
        result["confidence_score_distribution"],
    )
    factors = {"en:flour": 0.5, "en:beef": 30, "en:oil": 3, "en:water": 0.001}
    assert draws == pytest.approx(
        [sum(factors[n] * g for n, g in r.items()) / 1000 for r in result["recipes"]]
    )
    assert result["impact_geom_means"][CLIMATE] == pytest.approx(stats.gmean(draws, weights=weights))
    assert result["impacts_means"][CLIMATE] == pytest.approx(np.average(draws, weights=weights))
    deviation = np.sqrt(np.cov(np.log(draws), aweights=weights, ddof=0))
    assert result["impact_geom_stdevs"][CLIMATE] == pytest.approx(np.exp(deviation))
    assert list(result["impacts_quantiles"][CLIMATE]) == ["0.5"]
    assert result["ingredients_impact_share"] == result["ingredients_impacts_share"]
    intervals = result["mean_confidence_interval_distribution"][CLIMATE]
    assert (result["number_of_runs"], len(intervals), result["number_of_ingredients"]) == (77, 77, 4)
    assert intervals[-1] == pytest.approx(result["impacts_confidence_intervals"][CLIMATE])
    assert result["data_sources"]["en:beef"]["environmental_impact"][0]["database"] == "invented"
    assert json.loads(json.dumps(result, allow_nan=False)) == result


def test_the_seed_decides_the_draws(pantry):
    one, again, other = (
        pantry.estimate(label("flour", "beef"), seed=seed)["impacts_means"] for seed in (1, 1, 2)
    )
    assert one == again != other


@pytest.mark.parametrize(
    ("given", "reference"),
    [
        ({"distribution": "uniform", "minimum": 1, "maximum": 3}, stats.uniform(1, 2)),
        ({"distribution": "triangular", "minimum": 1, "mode": 2, "maximum": 5}, stats.triang(0.25, 1, 4)),
        ({"distribution": "normal", "mean": 5, "standard deviation": 0.5}, stats.norm(5, 0.5)),
        (
            {"distribution": "lognormal", "geometric mean": 2, "geometric standard deviation": 1.5},
            stats.lognorm(np.log(1.5), scale=2),
        ),
    ],
)
def test_factors_follow_their_distributions(tmp_path, given, reference):
    pantry = Pantry(tmp_path, fish=entry(None, 2, uncertainty_distributions=[given]))
    product, options = label(("fish", 99.99), ("water", 0.01)), {"quantity": 1000, "forced_run_nb": 2000}
    draws = pantry.estimate(product, distributions_as_result=True, **options)["impact_distributions"][CLIMATE]
    assert stats.kstest(draws, reference.cdf).pvalue > 0.001
    fixed = pantry.estimate(product, use_ingredients_impact_uncertainty=False, **options)
    assert fixed["impacts_means"][CLIMATE] == pytest.approx(2, rel=1e-3)


def test_a_negative_impact_keeps_its_sign_and_mixed_signs_keep_their_mean(tmp_path):
    pantry = Pantry(tmp_path, sink=entry(None, -2))
    assert pantry.estimate(label("sink"))["impacts_geom_means"][CLIMATE] == pytest.approx(-0.2, rel=0.03)
    result = pantry.estimate(label("sink", "oil"))
    assert (list(result["impacts_geom_means"]), list(result["impacts_means"])) == ([], [CLIMATE])
    assert warned(result, "no geometric mean")


def test_the_interval_is_students_when_weights_are_equal():
    values = np.random.default_rng(0).normal(size=(12, 1))
    mean, half_width = mean_interval(values, np.ones(12), 0.9)
    expected = stats.ttest_1samp(values[:, 0], 0).confidence_interval(0.9)
    assert (mean[0] - half_width[0], mean[0] + half_width[0]) == pytest.approx(expected)
    assert quantiles(np.array([[1.0], [2.0], [9.0]]), np.array([1.0, 2.0, 1.0]), [0.5]) == 2


def test_the_interval_covers_under_uneven_weights():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(1000):  # weights exp(0.7 x) move a standard normal's mean to 0.7
        values = rng.normal(size=(400, 1))
        mean, half_width = mean_interval(values, np.exp(0.7 * values[:, 0]), 0.95)
        covered += abs(mean[0] - 0.7) <= half_width[0]
    assert 920 <= covered <= 980


@pytest.mark.parametrize(("log_sd", "needed"), [(0.1, 61), (0.3, 553), (0.6, 2213)])
def test_the_stopping_rule_covers_the_true_mean(tmp_path, log_sd, needed):
    spread = {
        "distribution": "lognormal",
        "geometric mean": 2,
        "geometric standard deviation": np.exp(log_sd),
    }
    pantry = Pantry(tmp_path, fish=entry(None, 2, uncertainty_distributions=[spread]))
    product = label(("fish", 99.99), ("water", 0.01))
    results = [pantry.estimate(product, quantity=1000, seed=seed, max_run_nb=9000) for seed in range(200)]
    low, high = np.transpose([result["impacts_confidence_intervals"][CLIMATE] for result in results])
    assert 0.9 <= np.mean((low <= 2) & (high >= 2)) <= 0.99
    assert (2 * (high - low) / (high + low)).max() < 0.05
    assert needed <= np.median([result["number_of_runs"] for result in results]) <= max(500, 2.2 * needed)


def test_reaching_the_most_draws_warns_for_each_category(pantry):
    result = pantry.estimate(label("flour", "beef"), [CLIMATE, "Land use"], max_run_nb=40)
    assert result["number_of_runs"] == 40
    assert sum("had not converged" in warning for warning in result["warnings"]) == 2


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"impacts": "Climate chnage"}, "Did you mean 'Climate change'"),
        ({"impacts": "Water scarcity"}, "has no Water scarcity"),
        ({"maximum_evaporation": 1}, "maximum_evaporation"),
        ({"max_runs": 5}, "Did you mean 'max_run_nb'"),
        ({"min_run_nb": 50, "max_run_nb": 40}, "above max_run_nb"),
        ({"quantity": float("nan")}, "quantity"),
        ({"quantiles_points": ["50"]}, "from 0 to 1"),
        ({"country": "Atlantis"}, "not a country"),
    ],
)
def test_bad_parameters_are_named(pantry, parameters, message):
    with pytest.raises(tradewind.ProductError, match=message):
        pantry.estimate(EXACT, **parameters)


def test_the_default_table_says_that_it_is_invented():
    assert "invented" in tradewind.estimate_impacts(label("sugar"))["note"]
