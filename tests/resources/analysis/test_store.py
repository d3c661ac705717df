"""The Python API, the commands and the study's functional units, on the example."""

import json
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest

from tests.support import tradewind_cli, tradewind_in_process, tradewind_json
from tradewind import TradewindError, open_store
from tradewind.assets.lca import _demands
from tradewind.lca.finder import Finder
from tradewind.pipelines.commands.lca import _parsed
from tradewind.resources.analysis.reader import reading
from tradewind.resources.study import load_study

INGOT = "aluminium, primary, ingot"
MARKET = f"consumption market for {INGOT} [DE]"


def stored(store, process):
    return store.sql(
        "SELECT score FROM scores WHERE process_id = ? ORDER BY category_key", [process]
    ).score.to_numpy()


def test_many_units(store):
    german, french = stored(store, "window-DE"), stored(store, "window-FR")
    twice_named = {"window-DE": 1, "window frame production, aluminium@DE": np.int64(2)}
    scores = store.score_many(["window-FR", {"window-DE": 2, "window-FR": -1}, twice_named])
    assert list(scores.alternative.unique()) == [0, 1, 2]
    np.testing.assert_allclose(scores.score, [*french, *(2 * german - french), *(3 * german)])
    assert store.score_many([]).empty


@pytest.mark.parametrize(
    "unit", [{}, 5, ["window-DE"], {1: 1}, {"window-DE": "two"}, {"window-DE": np.nan}, {"window-DE": 1e308}]
)
def test_bad_units(store, unit):
    with pytest.raises(TradewindError):
        store.score(unit)


def test_a_scenario_is_analysed_like_the_baseline(example_store, store):
    world = f"production market for {INGOT}"
    query = "SELECT score FROM scenario_scores WHERE process_id = ? AND category = 'climate change'"
    expected = store.sql(query, [store.find(world)]).score.item()
    with open_store(example_store, scenario="china-80") as changed:
        assert (
            changed.score(world, "climate").score.item()
            == expected
            != store.score(world, "climate").score.item()
        )
        assert changed.contributions(world, by="country").score.sum() == pytest.approx(expected)
        assert changed.why(world)["origins"].set_index("origin").share["CN"] == pytest.approx(0.8)


def test_why_shows_what_gives_each_share(store):
    parts = store.why(MARKET)
    origins, process = parts["origins"], parts["process"].iloc[0]
    np.testing.assert_allclose(origins.share, origins.supplied_tonnes / origins.supplied_tonnes.sum())
    assert origins.source.notna().all()
    assert (process.template_id, process.template_rule) == ("ingot-market-GLO", "GLO")
    assert parts["inputs"].score.sum() + process.direct == pytest.approx(process.score)
    read = store.sql(
        "SELECT sum(tonnes) AS t FROM trade_flows WHERE hs = '760110' AND importer = 'DE'"
    ).t.item()
    assert parts["trade"].tonnes_as_read.sum() == pytest.approx(read)


def test_why_explains_every_kind(store):
    query = "SELECT min(process_id) id FROM processes GROUP BY kind, template_rule, hs > '', location = 'RoW'"
    for process in store.sql(query).id:
        parts = store.why(process)
        summary = parts["process"].iloc[0]
        assert parts["inputs"].score.sum() + summary.direct == pytest.approx(summary.score)


def test_countries_weigh_up_to_the_world_market(store):
    countries = store.product(INGOT).set_index("country")
    origins = store.why(f"production market for {INGOT}")["origins"]
    assert (countries.produced * countries.production_share).sum() == pytest.approx(origins.score.sum())
    assert countries.consumed["DE"] == store.score(MARKET, "climate change").score.item()
    water = store.product("tap water").set_index("country")
    assert water.consumed.isna().all()
    assert water.produced["DE"] == store.score("technology mix for tap water [DE]", "climate").score.item()
    with pytest.raises(TradewindError, match=INGOT):
        store.product("ingot")


def test_alternatives_share_draws(store):
    done = []
    units = {"one": "window-DE", "two": {"window-DE": 2}}
    draws = store.monte_carlo(units, "climate change", draws=5, seed=3, progress=done.append)
    wide = draws.pivot(index="draw", columns="alternative", values="score")
    np.testing.assert_allclose(wide.two, 2 * wide.one, rtol=1e-6)
    assert wide.one.nunique() == done[-1] == 5


def test_the_command_adds_up_its_processes(example_store, store):
    rows = tradewind_json("lca", "window-DE=2", "window-FR", "window-DE", "--store", example_store)
    assert list(rows[0]) == ["method", "category", "unit", "score", "per"]
    np.testing.assert_allclose(
        [row["score"] for row in rows], 3 * stored(store, "window-DE") + stored(store, "window-FR")
    )


def test_the_command_compares_in_pairs(example_store):
    asked = [
        "window-DE",
        "window-DE=2",
        "--compare",
        "--draws",
        4,
        "--show",
        "pairs",
        "--category",
        "climate",
    ]
    assert [row["share_lower"] for row in tradewind_json("lca", *asked, "--store", example_store)] == [1, 0]


def test_the_command_lists_candidates(example_store):
    done = tradewind_cli("lca", "window frame production, aluminium", "--store", example_store, expect=2)
    assert "window-DE" in done.stderr
    assert not done.stdout


def test_an_equals_sign_in_a_name():
    names = {"process_id": ["a", "b"], "name": ["wood (u=10%)", "pipe d=5 mm"], "location": ["FR", "FR"]}
    rest = dict.fromkeys(("product", "unit", "kind"), pl.lit("x"))
    reader = SimpleNamespace(finder=Finder(pl.DataFrame(names).with_columns(**rest)))
    assert _parsed(reader, "wood (u=10%) [FR]") == {"wood (u=10%) [FR]": 1}
    assert _parsed(reader, "wood (u=10%)@FR=-2e3") == {"wood (u=10%)@FR": -2000}
    assert _parsed(reader, "pipe d=5 mm") == {"pipe d=5 mm": 1}
    assert _parsed(reader, "pipe d=5 mm=2 km") == {"pipe d=5 mm": "2 km"}


def test_reading_imports_nothing_heavy(example_store):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "tradewind.pipelines",
        "lca",
        "window-DE",
        "--store",
        example_store,
    ]
    log = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert imported & {"polars", "dagster", "pandas", "scipy"} == {"polars"}


def test_the_studys_units(example_store, tmp_path):
    copy = shutil.copytree(example_store, tmp_path / "store")
    tradewind_cli("run", "--store", copy, "--set", "lca.draws=3", "--set", "lca.seed=7")
    with open_store(copy) as store:
        units = {"window frame, France": "window-FR", "window frame, Germany": "window-DE"}
        np.testing.assert_array_equal(store.table("lca_scores").score, store.score_many(units).score)
        expected = store.monte_carlo(units, draws=3, seed=7).sort_values(["alternative", "category", "draw"])
        np.testing.assert_allclose(store.table("monte_carlo_draws").score, expected.score, rtol=1e-6)
        sums = store.table("lca_contributions").groupby(["grouped_by", "alternative", "category"]).score.sum()
        np.testing.assert_allclose(sums, np.tile(store.table("lca_scores").score, 4))


def test_a_unit_that_the_study_misnames(example_store):
    study = load_study(None, ['lca.units={ frame = "window frame" }'])
    with (
        reading(example_store) as reader,
        pytest.raises(TradewindError, match=r"(?s)lca\.units\.frame.*window-DE"),
    ):
        _demands(study, reader)


def test_places_are_found_by_name_and_scores_say_what_they_are_per(store, example_store):
    assert store.find("window frame production, aluminium, Germany") == store.find("window-DE")
    assert set(store.search("ingot united states")["location"]) == {"US"}
    assert set(store.search("ingot", location="Norway")["location"]) == {"NO"}
    market = "consumption market for aluminium, primary, ingot [Norway]"
    printed = tradewind_in_process(
        "lca", f"{market}=2 t", "--store", example_store, "--format", "json"
    ).stdout
    rows = json.loads(printed)
    assert [row["score"] for row in rows] == pytest.approx((2000 * store.score(market)["score"]).tolist())
    assert {row["per"] for row in rows} == {"2000 kilogram"}
    with pytest.raises(TradewindError, match="is measured in kilogram: kWh does not convert"):
        store.score({market: "5 kWh"})
