import numpy as np
import polars as pl
import pytest

from tests.tradewind.lca.montecarlo.tiny import Tiny, lognormal
from tradewind.coverage import Coverage
from tradewind.lca.montecarlo.trade import TradeYears, yearly_origins
from tradewind.tables.trade import NET_EXPORTS, PRODUCTION, SELECTION, SUPPLY, TRADE_FLOWS, TRADE_YEARS


def of_commodity(columns, *rows):
    return pl.DataFrame(list(rows), columns.split(), orient="row").with_columns(hs=pl.lit("760110"))


@pytest.fixture(scope="module")
def yearly():
    """France makes 10 t, and buys from Norway in 2020 and Iceland (RoW) in 2021; 5 t more are re-exports."""
    return yearly_origins(
        flows=of_commodity(
            "year exporter importer tonnes",
            (2020, "NO", "FR", 10.0),
            (2021, "IS", "FR", 60.0),
            (2021, "NO", "FR", None),
            (2015, "NO", "FR", 999.0),
            *((year, "NO", "DE", tonnes) for year, tonnes in ((2020, 1.0), (2021, 3.0))),
        ),
        net_exports=of_commodity(
            "year country tonnes", (2020, "NO", 3.0), (2021, "NO", 1.0), (2021, "IS", 60.0)
        ),
        supply=of_commodity(
            "origin consumer tonnes",
            ("FR", "FR", 10.0),
            ("NO", "FR", 10.0),
            ("IS", "FR", 30.0),
            ("NO", "DE", 2.0),
        ),
        production=of_commodity(
            "country tonnes estimated source", ("NO", 12.0, True, "ratio"), ("IS", 30.0, False, "reported")
        ),
        selection=of_commodity(
            "role country", ("producer", "NO"), ("producer", "FR"), ("producer", "RoW"), ("consumer", "FR")
        ),
        years=of_commodity("year", (2020,), (2021,)),
    )


@pytest.fixture
def markets():
    tiny = Tiny()
    tiny.process("smelter")
    tiny.emits("smelter", 1)
    for place, factor in (("FR", 1), ("NO", 100), ("RoW", 10_000)):
        tiny.factor_at(place, factor)
        for route in "ab":
            tiny.copy(place + route, "smelter", place, product="ingot")
    for place, mix in (("FR", {"FR": 0.2, "NO": 0.2, "RoW": 0.6}), ("RoW", {"NO": 1.0})):
        tiny.process(
            place, kind="consumption_market", location=place, product="ingot", is_market=True, hs="760110"
        )
        for origin, share in mix.items():
            tiny.link(place, origin + "a", share * 0.25)
            tiny.link(place, origin + "b", share * 0.75)
    return tiny


def test_yearly_tonnes_by_hand(yearly):
    series = yearly.select("location", "origin", "tonnes")
    assert {(market, origin): tonnes for market, origin, tonnes in series.rows()} == {
        ("FR", "FR"): [10, 10],
        ("FR", "NO"): [15, 5],
        ("FR", "RoW"): [0, 60],
        ("RoW", "NO"): [1, 3],
        ("GLO", "NO"): [18, 6],
        ("GLO", "RoW"): [30, 30],
    }


def test_a_market_takes_the_mix_of_a_year_as_often_as_its_tonnes_say(yearly, markets):
    coverage = Coverage()
    french, steady = markets.draws("FR", "RoW", count=300, trade=TradeYears(yearly), coverage=coverage)
    is_2020 = np.isclose(french, (10 + 1_500) / 25)
    np.testing.assert_allclose(french[~is_2020], (10 + 500 + 600_000) / 75)
    assert is_2020.mean() == pytest.approx(0.25, abs=0.06)
    np.testing.assert_allclose(steady, 100)
    assert coverage.frame().select("topic", "count").rows() == [("market without yearly variation", 1)]


def test_an_estimate_varies_over_its_measured_range_at_home_and_not_abroad():
    yearly = of_commodity(
        "location origin tonnes",
        ("DE", "FR", [5.0]),
        ("FR", "FR", [10.0]),
        ("FR", "NO", [30.0]),
        ("GLO", "FR", [15.0]),
        ("GLO", "NO", [45.0]),
    ).cast({"tonnes": pl.Array(pl.Float64, 1)})
    production = of_commodity(
        "country tonnes share_low share_high", ("FR", 15.0, 0.05, 0.75), ("NO", 45.0, None, None)
    )
    trade, rng = TradeYears(yearly, production), np.random.default_rng(0)
    abroad, at_home, imported, in_the_world, reported = np.array([trade.draw(rng) for _ in range(2_000)]).T
    assert trade.varies.tolist() == [False, True, True, True, True]
    assert np.quantile(at_home, [0.05, 0.3, 0.5, 0.95]) == pytest.approx([0.2, 0.6, 1, 3], abs=0.08)
    assert (at_home == in_the_world).all()
    np.testing.assert_allclose([abroad, imported, reported], 1)


def test_modelled_domestic_use_does_not_swing_with_a_small_net_export():
    yearly = yearly_origins(
        TRADE_FLOWS.empty(),
        of_commodity("year country tonnes", (2020, "CN", 2.0)),
        SUPPLY.empty(),
        of_commodity("country tonnes estimated source", ("CN", 101.0, True, "model")),
        of_commodity("role country", ("producer", "CN")),
        of_commodity("year", (2020,), (2021,)),
    )
    assert yearly["tonnes"].to_list() == [[102, 100]]


def test_without_the_setting_trade_is_fixed(markets):
    np.testing.assert_allclose(markets.draws("FR", count=3), 0.2 + 20 + 6_000)


def test_trade_leaves_the_draws_of_exchanges_as_they_are(yearly, markets):
    markets.emits("smelter", 1, lognormal(1))
    with_trade = markets.draws("FR", "RoW", count=5, trade=TradeYears(yearly))
    np.testing.assert_allclose(with_trade[1], markets.draws("RoW", count=5)[0])


def test_a_market_edited_to_one_origin_keeps_it_in_a_year_without_it(yearly, markets):
    markets.links.clear()
    markets.link("FR", "RoWa", 1.0)
    np.testing.assert_allclose(markets.draws("FR", count=30, trade=TradeYears(yearly)), 10_000)


def test_random_trade_gives_shares_that_sum_to_one_and_average_to_the_baseline():
    rng = np.random.default_rng(0)
    tonnes = rng.lognormal(0, 1, (4, 6, 5, 3)) * (rng.random((4, 6, 5, 3)) < 0.6)
    tonnes[..., 1] += 0.01
    tonnes[0, 0, :, 2] = 0  # a market that bought nothing in the last year
    labels = dict(zip(["hs", "location", "origin"], np.indices((4, 6, 5)).reshape(3, -1), strict=True))
    years = TradeYears(pl.DataFrame(labels | {"tonnes": tonnes.reshape(-1, 3)}))
    baseline = tonnes.sum(axis=3) / tonnes.sum(axis=(2, 3))[..., None]
    shares = np.array([years.draw(rng).reshape(baseline.shape) * baseline for _ in range(3_000)])
    np.testing.assert_allclose(shares.sum(axis=3), 1)
    np.testing.assert_allclose(shares.mean(axis=0), baseline, atol=0.025)


def test_a_study_without_trade_has_nothing_to_draw(markets):
    tables = TRADE_FLOWS, NET_EXPORTS, SUPPLY, PRODUCTION, SELECTION, TRADE_YEARS
    years = TradeYears(yearly_origins(*(table.empty() for table in tables)))
    markets.emits("smelter", 1)
    markets.input("smelter", "smelter", 0.1, lognormal(0.1))
    assert (markets.draws("smelter", count=2, trade=years) == markets.draws("smelter", count=2)).all()
