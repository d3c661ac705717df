import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

from tests.tradewind.lca.montecarlo.tiny import Tiny, lognormal, normal, uniform
from tests.tradewind.lca.solver.systems import random_links
from tradewind.coverage import Coverage
from tradewind.errors import SolverError
from tradewind.lca.montecarlo import compare_pairs, simulation, summarize
from tradewind.lca.montecarlo.simulation import run_draws


@pytest.fixture
def tiny():
    system = Tiny()
    for name in ("frame", "ingot", "power"):
        system.process(name)
    return system


def test_a_chain_of_lognormals_is_lognormal(tiny):
    tiny.input("frame", "ingot", 2, lognormal(0.2))
    tiny.input("ingot", "power", -15, lognormal(0.4))
    tiny.emits("power", -0.5, lognormal(0.4))
    [scores] = tiny.draws("frame", count=600)
    assert stats.kstest(scores, stats.lognorm(0.6, scale=15).cdf).pvalue > 0.01


def test_uncertain_losses_have_their_closed_form(tiny):
    tiny.input("power", "power", 0.25, uniform(0, 0.5))
    tiny.emits("power", 1)
    [scores] = tiny.draws("power", count=400)
    assert stats.kstest(scores, lambda score: 2 * (1 - 1 / score)).pvalue > 0.01


def test_copies_share_their_template_s_draws(tiny):
    tiny.process("hydro")
    power = tiny.input("ingot", "power", 10, lognormal(0.5))
    tiny.emits("power", 1)
    tiny.emits("hydro", 0.5)
    tiny.copy("ingot NO", "ingot", "NO")
    tiny.link("ingot NO", "power", 2, power)  # one exchange, split between two suppliers
    tiny.link("ingot NO", "hydro", 8, power)
    original, copy = tiny.draws("ingot", "ingot NO", count=20)
    assert original.std() > 1
    np.testing.assert_allclose(copy, 0.6 * original)


def test_a_copy_emits_its_template_s_draw_in_its_own_place(tiny):
    tiny.emits("ingot", 2, normal(0.5))
    tiny.emits("ingot", 1, location="ES")
    tiny.copy("ingot NO", "ingot", "NO")
    tiny.factor_at("NO", 3)
    tiny.factor_at("ES", 100)
    original, copy = tiny.draws("ingot", "ingot NO")
    assert original.std() == pytest.approx(0.5, rel=0.2)
    np.testing.assert_allclose(copy - 100, 3 * (original - 100))


@pytest.mark.parametrize("sign", [1, -1])
def test_market_shares_still_sum_to_one(tiny, sign):
    tiny.process("market", product="ingot", is_market=True, output_amount=float(sign))
    tiny.process("scrap ingot", product="ingot")
    tiny.input("market", "ingot", sign * 0.7, lognormal(0.5))
    tiny.input("market", "scrap ingot", sign * 0.3)
    tiny.input("market", "market", sign * 0.2)
    tiny.input("market", "power", sign * 4)
    for name in ("ingot", "scrap ingot", "power"):
        tiny.emits(name, 1)
    np.testing.assert_allclose(tiny.draws("market", count=20), (1 + 4) / 0.8)

    tiny.emits("scrap ingot", 1)
    scrap_share = tiny.draws("market", count=200)[0] * 0.8 - 5
    odds = (1 - scrap_share) / scrap_share
    assert stats.kstest(odds, stats.lognorm(0.5, scale=7 / 3).cdf).pvalue > 0.01


@pytest.fixture(scope="module")
def looped():
    links = random_links(np.random.default_rng(0), 500, 0.5).tocoo()
    system = Tiny()
    for key in range(500):
        system.process(str(key))
        system.emits(str(key), 1.0, lognormal(0.3))
    for row, column, amount in zip(links.row, links.col, links.data, strict=True):
        system.input(str(row), str(column), amount, lognormal(0.1))
    return system


def test_chunks_and_threads_join_to_the_same_bits(looped, monkeypatch):
    def drawn(numbers, seed=7):
        return run_draws(looped.model("1"), ["a"], [0], numbers, seed)

    whole = drawn(range(6))
    monkeypatch.setattr(simulation, "threads_for", lambda links: 2)
    assert_frame_equal(pl.concat([drawn(range(2)), drawn(range(2, 6))]), whole, check_exact=True)
    assert whole["score"].n_unique() == 6
    assert set(drawn(range(6), seed=8)["score"]).isdisjoint(whole["score"])


def test_a_draw_does_not_depend_on_the_other_alternatives(looped):
    np.testing.assert_allclose(looped.draws("1", count=3)[0], looped.draws("499", "1", count=3)[1], rtol=1e-7)


def test_progress_counts_the_draws(looped):
    seen = []
    run_draws(looped.model("1"), ["a"], [0], range(10, 13), 0, seen.append)
    assert seen == [1, 2, 3]


def test_pairing_tells_apart_alternatives_whose_ranges_overlap(tiny):
    tiny.input("frame", "power", 1.0)
    tiny.input("ingot", "power", 1.01)
    tiny.emits("power", 1, lognormal(1))
    draws = run_draws(tiny.model("frame", "ingot"), ["frame", "ingot"], [0], range(50), 0)
    assert compare_pairs(draws).select("alternative", "share_lower").rows() == [("frame", 1), ("ingot", 0)]


def test_statistics_by_hand():
    draws = pl.DataFrame(
        {"alternative": [*"aaaaa", *"bbbbb"], "draw": [0, 1, 2, 3, 4, 4, 3, 2, 1, 0], "category_key": 0}
    ).with_columns(score=pl.Series([1.0, 2, 3, 4, 10, 0, 4, 4, 3, 2]))
    assert summarize(draws).row(0)[2:] == pytest.approx((5, 4, 2.5**0.5, 12.5**0.5, 3, 1.1, 9.4))
    assert compare_pairs(draws).row(0)[3:] == pytest.approx((5, 0.6, 0.2, 1.4, -1, 9))


def test_held_exchanges_of_the_supply_chain_are_counted(tiny):
    tiny.input("ingot", "power", 0, normal(1))
    tiny.emits("ingot", 1, normal(-1))
    tiny.emits("frame", 1, normal(-1))
    coverage = Coverage()
    assert tiny.model("ingot", coverage=coverage).is_certain
    assert coverage.frame().select("topic", "subject", "count").rows() == [
        ("uncertain input of 0", "ingot [GLO]", 1),
        ("unusable distribution", "ingot [GLO]", 1),
    ]


def test_an_unsolvable_draw_is_named(tiny):
    tiny.input("ingot", "ingot", 0.5, uniform(1 - 1e-12, 1))
    with pytest.raises(SolverError, match=r"Draw 0 of seed 3 .* ingot \[GLO\]"):
        tiny.draws("ingot", seed=3)
