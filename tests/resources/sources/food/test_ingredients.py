"""The ingredient table, from invented files in the publishers' layouts and from the real ones."""

import gzip
import json

import numpy as np
import polars as pl
import pytest

import tradewind
from tests.pantry import CLIMATE, Pantry, entry, label
from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.food.building import with_declared
from tradewind.food.estimate import estimate
from tradewind.food.options import Options
from tradewind.food.table import IngredientTable
from tradewind.resources.analysis.food.batch import estimate_each
from tradewind.resources.analysis.food.table import open_table, stored_table
from tradewind.resources.sources.food.ingredients import read_ingredients
from tradewind.resources.store import open_snapshot
from tradewind.tables.food import INGREDIENTS

STEPS = """\ufeffCode AGB,Nom du Produit en Français,LCI Name,Changement climatique - Agriculture,\
Changement climatique  - Emballage,Changement climatique - Transport
0001,Cabillaud,"Cod, raw",2,0.1,0.2
2,Saumon,"Salmon, raw",8,0.1,0.2
3_1,Poire,"Pear, raw",0.3,0.5,0.25
4,Hareng,Herring,5,0,0
18066,Eau,Tap water,0,0,0.001
"""
CIQUAL = """alim_code,alim_nom_eng,Water (g/100g),Protein (g/100g),Carbohydrate (g/100g),Fat (g/100g),\
Sugars (g/100g),Fibres (g/100g),FA saturated (g/100g),Salt (g/100g)
1,"Cod, raw",81,18,traces,"< 0,5",0,0,-,"0,2"
2,"Salmon, raw",65,20,0,14,0,0,3,"0,1"
3,"Pear, raw",85,"0,5",11,"0,3",9,3,0,0
"""
TAXONOMY = {
    "en:cod": {"name": {"en": "cod", "fr": "cabillaud"}, "ciqual_food_code": {"en": "1"}},
    "en:cod-fillet": {"name": {"en": "cod fillet"}, "parents": ["en:cod"]},
    "en:cod-fillet-piece": {"parents": ["en:cod-fillet"]},
    "en:pear": {"name": {"en": "pear"}},
    "en:herring": {"ciqual_food_code": {"en": "4"}},
    "en:fish": {"allergens": {"en": "en:fish"}},
    "en:a": {"parents": ["en:b"]},
    "en:b": {"parents": ["en:a"]},
}


@pytest.fixture
def folder(tmp_path):
    files = {
        "agribalyse-31-detail-par-etape.csv": STEPS,
        "agribalyse-31-synthese.csv": "Code AGB,Changement climatique\n1,2.3\n2,8.3\n4,0.0001\n",
        "ciqual.csv": CIQUAL,
        "ingredients.json": json.dumps(TAXONOMY),
        "links.csv": "ingredient,agribalyse,ciqual,reference\nen:fish,1,1,\nen:fish,2,2,\n"
        "en:fish,99,,\nen:seafood,,,en:fish\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    return tmp_path


def test_links_merging_inheritance_and_what_is_counted(folder):
    coverage = Coverage()
    table = IngredientTable(read_ingredients(folder, None, coverage))
    found = {
        name: (table[f"en:{name}"].impacts[0], table[f"en:{name}"].sources["environmental_impact"][0]["link"])
        for name in ("cod", "cod-fillet-piece", "pear", "fish", "seafood", "water")
    }
    assert found == {
        "cod": (pytest.approx(2), "taxonomy code"),
        "cod-fillet-piece": (pytest.approx(2), "inherited from en:cod"),
        "pear": (pytest.approx(0.3), "same name"),
        "fish": (pytest.approx(4), "links.csv"),
        "seafood": (pytest.approx(4), "as en:fish, by links.csv"),
        "water": (pytest.approx(0.001), "built-in links (model-labelled)"),
    }
    assert table["en:fish"].nutrients[:, 2] == pytest.approx([(0.25 + 14) / 2, 0, 14])  # fat
    assert table["en:fish"].allergen
    assert not table["en:herring"].has_impacts
    assert not table["en:a"].has_impacts
    counted = {
        (topic, subject): n
        for topic, subject, n in coverage.frame().select("topic", "subject", "count").iter_rows()
    }
    assert counted["food left out", "Herring"] == counted["link not used", "links.csv"] == 1


def test_the_label_tells_which_of_the_linked_foods_it_is(folder):
    lean, fat = (
        tradewind.estimate_impacts(
            label("fish", nutrition={"fat": grams, "proteins": 19}), ingredients=folder, seed=0
        )
        for grams in (0.3, 14)
    )
    assert lean["impacts_geom_means"][CLIMATE] < 0.3
    assert fat["impacts_geom_means"][CLIMATE] > 0.6


def test_ids_outside_the_taxonomy_are_read_by_name(folder):
    product = {
        "ingredients": [
            {"id": name} for name in ("fr:Cabillaud sauvage", "en:diced-pears", "en:free-from-cod")
        ]
    }
    result = tradewind.estimate_impacts(product, ingredients=folder)
    assert result["matched_ingredients"] == {"fr:Cabillaud sauvage": "en:cod", "en:diced-pears": "en:pear"}
    assert result["uncharacterized_ingredients"]["impact"] == ["en:free-from-cod"]


@pytest.mark.parametrize("name", ["ingredients.json", "taxonomy_synonyms.json"])
def test_synonyms_come_with_the_taxonomy_or_beside_it(folder, name):
    cod = TAXONOMY["en:cod"] | {"synonyms": {"fr": ["cabillaud", "morue"]}}
    (folder / name).write_text(json.dumps(TAXONOMY | {"en:cod": cod}))
    assert tradewind.estimate_impacts("Morue", ingredients=folder)["matched_ingredients"] == {
        "Morue": "en:cod"
    }


def test_later_stages_come_from_the_products_category(folder):
    product = label("pear", categories_properties={"agribalyse_proxy_food_code:en": "3_1"})
    result = tradewind.estimate_impacts(product, quantity=200, ingredients=folder)
    assert result["later_stages"]["impacts"] == {
        CLIMATE: pytest.approx({"packaging": 0.1, "transport": 0.05})
    }
    diet = tradewind.diet_footprint(basket=[(result, 1000)])
    assert diet["waste"] == pytest.approx(52 * 0.5)
    assert diet["emission"] == pytest.approx(52 * (5 * result["impacts_means"][CLIMATE] + 0.25))
    assert tradewind.estimate_impacts(label("pear"), ingredients=folder)["later_stages"] is None


def test_a_missing_source_is_named(folder):
    (folder / "ciqual.csv").unlink()
    with pytest.raises(InputError, match="tradewind fetch ciqual"):
        open_table(folder, None)


def test_declared_percentages_of_other_products_guide_the_recipe(pantry):
    frames = read_ingredients(pantry.file, None, Coverage())
    others = [label("flour", ("beef", percent)) for percent in np.linspace(4, 6, 40)]
    frames[INGREDIENTS] = with_declared(frames[INGREDIENTS], [*others, {}])

    def share(**options):
        result = estimate(
            label("flour", "beef"), {CLIMATE: CLIMATE}, IngredientTable(frames), Options(seed=0, **options)
        )
        return result["ingredients_mass_share"]["en:beef"]

    assert share() == pytest.approx(0.05, abs=0.015)
    assert share(min_prct_dist_size=41) > 0.15


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (entry(None, 1, unit="g CO2 eq"), "en:odd: has Climate change in 'g CO2 eq'"),
        (entry(None, 1, amount="much"), "en:odd: .*'much' is not a number"),
        (entry(None, 1, uncertainty_distributions=[{"distribution": "beta"}]), "'beta' is none of"),
        ({"impacts": {CLIMATE: {}}}, "lacks the key 'amount'"),
        ([], "not laid out"),
    ],
)
def test_a_bad_table_is_refused_at_its_entry(tmp_path, bad, message):
    with pytest.raises(InputError, match=message):
        Pantry(tmp_path, odd=bad).estimate(label("sugar"))


@pytest.fixture(scope="module")
def real_table(uslci_store):
    with open_snapshot(uslci_store) as snapshot:
        return stored_table(snapshot)


def test_real_products_are_covered_and_none_crashes(real_table, shared_data):
    files = sorted((shared_data / "food").glob("off_products*.jsonl.gz"))
    products = [
        json.loads(line) for file in files for line in gzip.decompress(file.read_bytes()).splitlines()
    ]
    options = Options(seed=0, ignore_unknown_ingredients=False, forced_run_nb=10)
    results = list(estimate_each(products, {CLIMATE: CLIMATE}, real_table, options, None))
    lacking = [
        result.get("uncharacterized_ingredients_mass_proportion", {"impact": 1})["impact"]
        for result in results
    ]
    assert len(results) == 991
    assert np.mean(lacking) < 0.15
    assert {result.get("error_type") for result in results} <= {
        None,
        "NoKnownIngredientsError",
        "NoCharacterizedIngredientsError",
    }


def test_real_impacts_equal_the_independently_built_table(real_table, shared_data):
    reference = json.loads(gzip.decompress((shared_data / "food" / "ingredients_data.json.gz").read_bytes()))
    for name in ("en:fish", "en:wheat-flour", "en:water", "en:butter"):
        theirs = reference[name]["impacts"]
        expected = [theirs[key]["amount"] for key in ("Changement climatique", "Score unique EF")]
        assert real_table[name].impacts[:2] == pytest.approx(expected, rel=0.01)


def test_us_lci_crops_serve_as_origins_in_ef_categories_only(uslci_store):
    bread = label(("wheat-flour", 60.01), ("water", 39.99))
    result = tradewind.estimate_impacts(bread, store=uslci_store, country="Egypt", seed=0)
    [origin] = result["origins"]
    assert origin["process"] == "consumption market for Wheat grains, at field [EG]"
    with tradewind.open_store(uslci_store) as store:
        scores = store.sql(f"SELECT category, score FROM scores WHERE process_id = '{origin['process_id']}'")
    land_use = pl.DataFrame(dict(scores)).filter(category="land use")["score"].item()
    assert result["impacts_means"]["Land use"] == pytest.approx(0.06 * 1.25 * land_use, rel=0.01)
    assert {CLIMATE, "Eutrophication freshwater"}.isdisjoint(origin["change"])
    assert any("IPCC AR6" in warning for warning in result["warnings"])
