"""Monte Carlo on the built-in example."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tradewind.errors import TradewindError
from tradewind.lca.montecarlo.trade import yearly_origins
from tradewind.resources.analysis.montecarlo import simulate
from tradewind.resources.store import open_snapshot
from tradewind.resources.store.overlay import with_scenario
from tradewind.resources.store.trade_batches import screened_batches
from tradewind.tables.impact import CATEGORIES, SCORES
from tradewind.tables.system import MARKET_SHARES, PROCESSES
from tradewind.tables.trade import NET_EXPORTS, PRODUCTION, SELECTION, SUPPLY, TRADE_YEARS

INGOT = "aluminium, primary, ingot"


@pytest.fixture
def store(example_store):
    with open_snapshot(example_store) as snapshot:
        yield snapshot


def make_certain(snapshot):
    source = snapshot.inventory()
    inputs, emissions = (rows.with_columns(uncertainty_type=0) for rows in (source.inputs, source.emissions))
    snapshot.inventory = lambda: replace(source, inputs=inputs, emissions=emissions)


def ingot_market(snapshot, location):
    markets = snapshot.read(PROCESSES).filter(product=INGOT, kind="consumption_market", location=location)
    return markets["process_key"].item()


@pytest.mark.parametrize("scenario", [None, "china-80"])
def test_without_uncertainty_a_draw_is_the_stored_score(store, scenario, caplog):
    snapshot = with_scenario(store, scenario) if scenario else store
    make_certain(snapshot)
    stored = snapshot.read(SCORES).filter(pl.col("process_key") % 7 == 0).sort("process_key", "category_key")
    demands = {str(key): {key: 2.0} for key in stored["process_key"]}
    categories = snapshot.read(CATEGORIES)["category_key"].to_list()
    drawn = simulate(snapshot, demands, categories, draws=1, seed=0)
    np.testing.assert_allclose(drawn["score"], 2 * stored["score"], rtol=1e-6)
    assert "all draws are equal" in caplog.text


def test_chunks_join_to_the_whole(store):
    demands = {place: {ingot_market(store, place): 1.0} for place in ("DE", "US")}

    def drawn(first, count):
        return simulate(store, demands, [1, 0], draws=count, seed=5, first_draw=first, trade=True)

    whole = drawn(0, 5)
    assert whole["score"].n_unique() == 20
    assert_frame_equal(pl.concat([drawn(3, 2), drawn(0, 3)]), whole, check_exact=True, check_row_order=False)


def test_trade_alone_spreads_a_market_s_score_around_its_baseline(store):
    make_certain(store)
    key = ingot_market(store, "DE")
    scores = simulate(store, {"DE": {key: 1.0}}, [1], draws=60, seed=0, trade=True)["score"].to_numpy()
    baseline = store.read(SCORES).filter(process_key=key, category_key=1)["score"].item()
    assert scores.std() > 0.005 * baseline
    assert abs(scores.mean() - baseline) < 3 * scores.std() / len(scores) ** 0.5


def test_the_years_average_to_every_market_s_stored_shares(store):
    tables = map(store.read, (NET_EXPORTS, SUPPLY, PRODUCTION, SELECTION, TRADE_YEARS))
    yearly = yearly_origins(pl.concat(screened_batches(store)), *tables)
    means = yearly.with_columns(pl.col("tonnes").arr.sum())
    means = means.with_columns(mean=pl.col("tonnes") / pl.col("tonnes").sum().over("hs", "location"))
    processes = store.read(PROCESSES)
    shares = (
        store.read(MARKET_SHARES)
        .join(processes.drop_nulls("hs"), on="process_key")
        .join(processes.select(supplier_key="process_key", origin="location"), on="supplier_key")
        .group_by("product", "hs", "location", "origin")
        .agg(pl.col("share").sum())
        .join(means.select("hs", "location"), on=["hs", "location"], how="semi")
        .join(means, on=["hs", "location", "origin"], how="left")
    )
    assert shares.height > 1_000
    np.testing.assert_allclose(shares["mean"], shares["share"], rtol=1e-9)


def test_no_draws_is_an_empty_table(store):
    assert simulate(store, {"a": {0: 1.0}}, [0], draws=0, seed=0).shape == (0, 4)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"draws": -1}, "number of draws must be 0 or more"),
        ({"seed": -1}, "seed must be 0 or more"),
        ({"demands": {"a": {-1: 1.0}}}, "no process_key -1"),
        ({"category_keys": [99]}, "no category_key 99"),
        ({"demands": {"a": {0: float("nan")}}}, "not a finite number"),
    ],
)
def test_mistakes_are_named(store, mistake, message):
    with pytest.raises(TradewindError, match=message):
        simulate(store, **{"demands": {"a": {0: 1.0}}, "category_keys": [0], "draws": 1, "seed": 0} | mistake)
