"""Where to buy."""

import shutil

import pytest

from tradewind import TradewindError, apply_scenario, open_store
from tradewind.coverage import Coverage
from tradewind.resources.sources.distances import read_routes
from tradewind.resources.study.keys.freight import FreightSettings

INGOT = "aluminium, primary, ingot"


@pytest.fixture(scope="module")
def origins(store):
    return store.source(INGOT, "Germany").set_index("origin")


def test_every_producer_is_listed_lowest_first(store, origins):
    produced = store.product(INGOT).set_index("country").produced.dropna()
    assert origins.production.to_dict() == pytest.approx(produced.to_dict(), rel=1e-12)
    assert (
        list(origins.score)
        == sorted(origins.score)
        == pytest.approx(list(origins.production + origins.freight))
    )
    assert origins.mix.iloc[0] == store.score(f"consumption market for {INGOT} [DE]", "climate").score.item()
    assert origins.share_today.sum() == pytest.approx(1)


def test_freight_follows_the_route_in_a_store_with_copied_freight(origins):
    """Two origins give the scores of a tonne-kilometre over land and at sea, which predict all others."""
    routes = read_routes(FreightSettings(), Coverage()).filter(consumer="DE").to_pandas().set_index("origin")
    routes = routes.loc[origins.index.drop("RoW")]
    over_land = origins.freight["FR"] / routes.land_km["FR"]
    at_sea = (origins.freight["AU"] - over_land * routes.land_km["AU"]) / routes.sea_km["AU"]
    assert 0 < at_sea < over_land
    expected = over_land * routes.land_km + at_sea * routes.sea_km
    assert origins.freight.drop("RoW").to_dict() == pytest.approx(expected.to_dict())
    assert origins.freight.min() < origins.freight["RoW"] < origins.freight.max()


def test_an_origin_names_the_categories_in_which_it_is_worse(store, origins):
    water = store.source(INGOT, "DE", "water use").set_index("origin")
    named = origins.worse_in.fillna("").str.contains("water use")
    assert named.to_dict() == (water.score > water.mix).to_dict()
    assert 0 < named.sum() < len(named)


def test_several_categories_and_the_gaps_behind_them(store, origins, caplog):
    both = store.source(INGOT, "DE", ["water", "climate"])
    assert list(both.category.unique()) == ["water use", "climate change"]
    assert list(both.score[len(origins) :]) == list(origins.score)
    assert "Hydrogen fluoride" in caplog.text


def test_a_suggested_origin_saves_what_it_promises(store, origins):
    rows = [
        {"item": INGOT, "amount": 2, "location": "DE"},
        {"item": "260600", "amount": "1 t", "location": "DE"},
    ]
    scored = store.model(rows)
    best = scored.alternatives().iloc[0]
    changed = store.model([rows[0] | {"origin": best.origin}, rows[1]])
    assert best.origin == origins.index[0]
    assert scored.lines().score.sum() - changed.lines().score.sum() == pytest.approx(best.saving)
    assert changed.lines().score[0] == pytest.approx(2 * origins.score.iloc[0])
    assert INGOT not in set(changed.alternatives()["product"])


def test_a_return_is_taken_off_the_saving(store):
    def saving(*amounts):
        return (
            store.model([{"item": INGOT, "amount": a, "location": "DE"} for a in amounts])
            .alternatives()
            .saving
        )

    assert list(saving(10, -9)) == pytest.approx(list(saving(1)))


def test_a_scenario_changes_the_routes_and_outputs_of_origins(example_store, origins, tmp_path):
    prebake, soderberg = (f"aluminium production, primary, ingot, {way}" for way in ("prebake", "Söderberg"))
    edits = [f'"{soderberg}",CN,0,', ",IS,0,", f'"{prebake}",PL,,5000000']
    text = "product,name,location,factor,production volume\n" + "".join(f'"{INGOT}",{e}\n' for e in edits)
    (tmp_path / "edits.csv").write_text(text, "utf-8")
    folder = shutil.copytree(example_store, tmp_path / "store")
    with open_store(folder, apply_scenario(folder, tmp_path / "edits.csv")) as edited:
        found = edited.source(INGOT, "DE").set_index("origin")
        produced = edited.product(INGOT).set_index("country").produced
        for country in ("CN", "PL"):
            alone = edited.score(
                edited.search(prebake, location=country, kind="production").process_id[0], "climate"
            )
            assert found.production[country] == pytest.approx(alone.score.item()) == produced[country]
        assert found.output_tonnes[["IS", "PL", "NO"]].tolist() == pytest.approx(
            [0, 5000, origins.output_tonnes["NO"]]
        )
        assert "IS" not in set(edited.model({f"{INGOT} [DE]": 1}).alternatives().origin)


@pytest.mark.parametrize(
    ("product", "to", "message"),
    [
        ("ingot", "DE", INGOT),
        ("quicklime", "DE", "not regionalized.*regionalize.commodities"),
        (INGOT, "Europe", "no country"),
    ],
)
def test_bad_requests(store, product, to, message):
    with pytest.raises(TradewindError, match=message):
        store.source(product, to)
