import numpy as np
import polars as pl
import pytest
from scipy.stats import ks_2samp
from stats_arrays import UncertaintyBase, uncertainty_choices

from tests.tradewind.lca.montecarlo.tiny import frame
from tradewind.lca.montecarlo.distributions import Distributions
from tradewind.tables.inventory import INVENTORY_INPUTS


def exchanges(*rows):
    return frame(INVENTORY_INPUTS, list(rows))


@pytest.mark.parametrize(
    ("amount", "parameters"),
    [
        (3, {"uncertainty_type": 2, "loc": 1.2, "scale": 0.4}),
        (-3, {"uncertainty_type": 2, "loc": 1.2, "scale": 0.4}),
        (3, {"uncertainty_type": 2, "loc": 1.2, "scale": 0.4, "minimum": 0, "maximum": 4}),
        (-3, {"uncertainty_type": 2, "loc": 1.2, "scale": 0.4, "minimum": -5, "maximum": -2}),
        (3, {"uncertainty_type": 3, "loc": 2.5, "scale": 2}),
        (3, {"uncertainty_type": 3, "loc": 3, "scale": 2, "minimum": 2}),
        (3, {"uncertainty_type": 4, "minimum": -1, "maximum": 4}),
        (3, {"uncertainty_type": 5, "loc": 3, "minimum": 2, "maximum": 7}),
        (-2, {"uncertainty_type": 5, "loc": -2, "minimum": -5, "maximum": -2}),
    ],
)
def test_draws_follow_stats_arrays(amount, parameters):
    count = 10_000
    repeated = exchanges({"amount": amount} | parameters).select(pl.all().gather([0] * count))
    ours = Distributions(repeated).draw(np.random.default_rng(0))
    theirs = uncertainty_choices[parameters["uncertainty_type"]].bounded_random_variables(
        UncertaintyBase.from_dicts(parameters | {"negative": amount < 0}), count, np.random.RandomState(0)
    )
    assert ks_2samp(ours, theirs.ravel()).pvalue > 0.01


def test_narrow_bounds_hold():
    narrow = {"amount": 1, "uncertainty_type": 3, "scale": 1, "minimum": 4, "maximum": 4.001}
    drawn = Distributions(exchanges(*[narrow] * 100)).draw(np.random.default_rng(0))
    assert 4 <= drawn.min() < drawn.max() <= 4.001


@pytest.mark.parametrize(
    ("parameters", "counted"),
    [
        ({}, False),
        ({"uncertainty_type": 2, "scale": 0}, False),
        ({"uncertainty_type": 4, "minimum": 2, "maximum": 2}, False),
        ({"uncertainty_type": 2}, True),
        ({"uncertainty_type": 2, "scale": 1, "maximum": -1}, True),
        ({"uncertainty_type": 3, "scale": -1}, True),
        ({"uncertainty_type": 4, "minimum": 3, "maximum": 1}, True),
        ({"uncertainty_type": 5, "loc": 9, "minimum": 1, "maximum": 3}, True),
        ({"uncertainty_type": 8, "loc": 1, "scale": 1}, True),
    ],
)
def test_exchange_without_a_usable_spread_keeps_its_amount(parameters, counted):
    distributions = Distributions(exchanges({"amount": 2} | parameters))
    assert distributions.draw(np.random.default_rng(0)).tolist() == [2]
    assert distributions.unusable.tolist() == [counted]
