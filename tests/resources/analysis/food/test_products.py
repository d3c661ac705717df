"""Files of products, the command, origins, the stored tables and the page."""

import gzip
import json

import polars as pl
import pytest

import tradewind
from tests.pantry import CLIMATE, label, warned
from tests.support import tradewind_cli, tradewind_json
from tradewind.errors import InputError
from tradewind.food.label import read_label
from tradewind.report.food import food_page
from tradewind.resources.analysis.food.table import EXAMPLE_TABLE
from tradewind.resources.files import limits
from tradewind.resources.sources.food import products as product_files
from tradewind.resources.sources.food.products import find_products, product_shards, read_products
from tradewind.resources.store import open_snapshot

SHELF = EXAMPLE_TABLE.parent / "products" / "shelf.jsonl"
CAKE = label("flour", ("sugar", 30), nutrition={"fat": 2.5}, code="007", product_name="Gâteau")


def ask(store, query):
    with open_snapshot(store) as snapshot:
        return snapshot.sql(query)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("one.json", json.dumps(CAKE, indent=1)),
        ("list.json", json.dumps([CAKE])),
        ("api.json", json.dumps({"status": 1, "code": "007", "product": CAKE})),
        ("search.json", json.dumps({"count": 1, "products": [CAKE]})),
        ("lines.jsonl", f"\n{json.dumps(CAKE)}\r\n\r\n"),
        ("lines.json", f"{json.dumps(CAKE)}\n{json.dumps(CAKE)}"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("is_large", [False, True])
def test_forms_of_json(tmp_path, monkeypatch, name, text, encoding, is_large):
    if is_large:
        monkeypatch.setattr(product_files, "_STREAM_FROM", 0)
    (file := tmp_path / name).write_bytes(text.encode(encoding))
    assert next(read_products(file)) == CAKE


def test_the_parquet_dump_and_its_shards(tmp_path):
    row = {
        "product_name": [{"lang": "fr", "text": "Autre"}, {"lang": "main", "text": "Gâteau"}],
        "ingredients": json.dumps([{"percent": None, "ingredients": None} | i for i in CAKE["ingredients"]]),
        "nutriments": [{"name": "fat", "100g": 2.5}, {"name": "salt", "100g": None}],
        "categories_properties": {"agribalyse_food_code": None, "agribalyse_proxy_food_code": 12},
        "data_quality_errors_tags": ["en:a"],
        "data_quality_warnings_tags": ["en:b"],
    }
    pl.DataFrame([row | {"code": str(n)} for n in range(5)]).write_parquet(file := tmp_path / "food.parquet")
    shards = product_shards(tmp_path, 2)
    assert list(shards) == [f"food.parquet from {n}" for n in (1, 3, 5)]
    assert [[p["code"] for p in read_products(*shard)] for shard in shards.values()] == [
        ["0", "1"],
        ["2", "3"],
        ["4"],
    ]
    product = next(read_products(file))
    read = read_label(product)
    assert product["product_name"] == "Gâteau"
    assert (read.nutrition, read.quality_tags, read.agribalyse_codes) == (
        {"fat": 2.5},
        ["en:a", "en:b"],
        ["12"],
    )
    assert [node.percent for node in read.ingredients] == [None, 30]


def test_a_truncated_file_is_named(tmp_path):
    (file := tmp_path / "dump.jsonl.gz").write_bytes(gzip.compress(json.dumps(CAKE).encode())[:-9])
    with pytest.raises(InputError, match=r"dump\.jsonl\.gz: .*truncated"):
        list(read_products(file))


def test_bad_products_give_error_rows_and_the_rest_go_on(tmp_path, pantry):
    lines = [
        json.dumps(CAKE),
        '{"code": "cut',
        "[" * 5000,
        json.dumps({"code": "=1+1"}),
        "7",
        json.dumps(CAKE),
    ]
    (file := tmp_path / "batch.jsonl").write_text("\n".join(lines))
    arguments = ("food", file, "--ingredients", pantry.file, "--impact", "Changement climatique", "--seed", 3)
    results = tradewind_json(*arguments)
    assert ["error" in result for result in results] == [False, True, True, True, True, False]
    assert "line 2" in results[1]["error"]
    expected = pantry.estimate(CAKE, "Changement climatique", seed=3)["impacts_geom_means"]
    assert results[0]["impacts_geom_means"] == results[5]["impacts_geom_means"] == expected
    table = tradewind_cli(*arguments, "--format", "csv")
    assert "4 of 6 products could not be estimated" in table.stderr
    assert len(table.stdout.splitlines()) == 7
    assert "\n=1+1" not in table.stdout


def test_a_declared_origin_goes_before_the_country_of_sale(example_store):
    product = label(("tomato", 60.01), ("sugar", 19.99), ("water", 19.99))
    product["ingredients"][0]["origins"] = "en:netherlands"
    result = tradewind.estimate_impacts(product, store=example_store, country="de", seed=0)
    climate = "SELECT process_id, score FROM scores WHERE category = 'climate change'"
    scores = dict(ask(example_store, climate).iter_rows())
    tomato, sugar = scores["tomato-NL"], scores["sugar-DE"]
    assert result["impacts_means"][CLIMATE] == pytest.approx(0.06 * tomato + 0.02 * sugar, rel=1e-3)
    assert result["impacts_means_without_origins"][CLIMATE] == pytest.approx(
        0.06 * 0.11 + 0.02 * 0.69, rel=1e-3
    )
    assert [(o["process_id"], o["basis"], o["change"][CLIMATE]) for o in result["origins"]] == [
        ("tomato-NL", "declared origin", pytest.approx(0.06 * (tomato - 0.11), rel=1e-3)),
        ("sugar-DE", "country of sale", pytest.approx(0.02 * (sugar - 0.69), rel=1e-3)),
    ]
    assert "EF single score" not in result["origins"][0]["change"]


def test_an_origin_without_a_process_keeps_the_average(example_store):
    product = {"ingredients": [{"id": "en:tomato", "origins": "en:peru"}]}
    result = tradewind.estimate_impacts(product, store=example_store, country="FR")
    assert result["origins"] == []
    assert warned(result, "no process for en:tomato in en:peru")


@pytest.mark.parametrize(
    ("method", "unit", "is_used"),
    [
        ("Illustrative", "kg CO2 eq", True),
        ("EF 3.1", "kg CO2 eq", False),
        (None, "kg CO2 eq", False),
        ("Illustrative", "g CO2 eq", False),
    ],
)
def test_unlike_methods_and_units_are_never_mixed(example_store, tmp_path, method, unit, is_used):
    (table := tmp_path / "table.json").write_text(
        json.dumps({"en:tomato": {"impacts": {CLIMATE: {"amount": 1, "unit": unit}}}})
    )
    result = tradewind.estimate_impacts(
        label("tomato"), ingredients=table, store=example_store, method=method, country="ES"
    )
    assert bool(result["origins"]) == is_used != warned(result, "Origins were not used for Climate change")


def test_stored_estimates_and_diets_equal_the_commands(example_store):
    results = tradewind_json("food", SHELF, "--store", example_store)
    stored = ask(
        example_store, f"SELECT code, mean FROM food_estimates WHERE category = '{CLIMATE}' ORDER BY position"
    )
    assert stored.rows() == [(result["code"], result["impacts_means"][CLIMATE]) for result in results]
    grams = {"pizza": 400, "sauce": 250, "shortbread": 100, "lasagne": 350}
    expected = sum(52 * grams[code] / 100 * mean for code, mean in stored.iter_rows())
    totals = dict(ask(example_store, "SELECT diet, sum(emission) FROM diets GROUP BY ALL").iter_rows())
    assert (totals["basket"], totals["national average"]) == pytest.approx((expected, 2562.49), rel=1e-5)
    basket = ("diet", "--file", EXAMPLE_TABLE.parent / "diets" / "basket.csv", "--store", example_store)
    assert tradewind_json(*basket)["emission"] == pytest.approx(expected)
    assert tradewind_json(*basket, "--products", SHELF)["emission"] == pytest.approx(expected, rel=0.02)


def test_the_page_is_offline_and_keeps_text_as_text(example_store, tmp_path, pantry):
    tradewind_cli(
        "food", SHELF, "--store", example_store, "--code", "pizza", "--report", page := tmp_path / "p.html"
    )
    html = page.read_text("utf-8")
    assert all(
        text in html
        for text in ("Likely recipe", "declared 24%", "fresh grade [NL]", "invented", "Farm stage")
    )
    assert "http" not in html.replace("http-equiv", "")
    hostile = label("flour", ("<script>", 10), product_name="<script>")
    assert "<script" not in food_page(pantry.estimate(hostile, distributions_as_result=True))


@pytest.mark.parametrize("suffix", [".jsonl", ".jsonl.gz"])
def test_a_shard_of_a_dump_starts_where_it_should_and_names_its_lines(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(product_files, "_STREAM_FROM", 0)
    monkeypatch.setattr(product_files, "_MARK_EVERY", 3)
    text = "\n\n".join([*(f'{{"code": "é{n}"}}' for n in range(9)), "{cut"]).encode("utf-8-sig")
    (file := tmp_path / f"dump{suffix}").write_bytes(gzip.compress(text) if "gz" in suffix else text)
    *whole, cut = (p for shard in product_shards(file, 4).values() for p in read_products(*shard))
    assert [product["code"] for product in whole] == [f"é{n}" for n in range(9)]
    assert "line 19" in str(cut)


@pytest.mark.parametrize("name", ["dump.jsonl", "dump.parquet", "list.csv"])
def test_a_barcode_is_found_without_its_leading_zeros(tmp_path, name):
    rows = pl.DataFrame({"code": ["170", "0017", "5"], "ingredients_text": ["oil", "flour", "17 figs"]})
    write = {".jsonl": rows.write_ndjson, ".parquet": rows.write_parquet, ".csv": rows.write_csv}
    write[(file := tmp_path / name).suffix](file)
    assert [product["ingredients_text"] for product in find_products(file, ["017"])] == ["flour"]


def test_a_typed_label_and_a_retailers_table_give_the_documents_result(tmp_path, pantry):
    (file := tmp_path / "range.csv").write_text(
        'EAN;Name;Ingredients;Fat (g);Price\n007;Cake;"Flour, sugar 30%";2,5;1,20\n', "utf-8"
    )
    common = ("--ingredients", pantry.file, "--impact", CLIMATE)
    [listed] = tradewind_json("food", file, *common)
    [typed] = tradewind_json("food", "--label", "flour, sugar (30%)", "--nutrition", "fat=2.5", *common)
    assert listed["impacts_means"] == typed["impacts_means"] == pantry.estimate(CAKE)["impacts_means"]
    assert (listed["code"], listed["product_name"]) == ("007", "Cake")
    (tmp_path / "prices.csv").write_text("EAN,Price\n1,2\n")
    assert list(product_shards(tmp_path, 100)) == ["range.csv"]


def test_the_studys_note_goes_only_with_its_own_data(example_store, tmp_path):
    tomato = {"impacts": {CLIMATE: {"amount": 1}}}
    (table := tmp_path / "table.json").write_text(json.dumps({"en:tomato": tomato}))
    given = {"ingredients": table, "store": example_store, "method": "Illustrative"}
    assert tradewind.estimate_impacts("tomato", **given)["note"] is None
    assert "invented" in tradewind.estimate_impacts("tomato", country="ES", **given)["note"]


def test_a_small_archive_of_many_lines_is_streamed_past_the_limit_for_a_document(tmp_path, monkeypatch):
    monkeypatch.setattr(product_files, "_STREAM_FROM", 1000)
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 2000)
    (file := tmp_path / "dump.jsonl.gz").write_bytes(gzip.compress(f"{json.dumps(CAKE)}\n".encode() * 50))
    assert file.stat().st_size < 1000
    assert list(read_products(file)) == [CAKE] * 50


def test_a_retailers_headings_may_be_in_the_labels_language(tmp_path):
    text = "EAN;Produkt;Zutaten;Fett (g);Eiweiß;Salz;Sales\n1;Käse;Milch, Salz;28;25,5;Spuren;3\n"
    (file := tmp_path / "list.csv").write_text(text, "cp1252")
    [product] = read_products(file)
    assert product["product_name"] == "Käse"
    assert read_label(product).nutrition == {"fat": 28, "proteins": 25.5, "salt": 0}
