import polars as pl
import pytest

from tradewind.lca.typeahead import Typeahead

ROWS = [
    ("oxide-CN", "oxide production", "oxide", "CN", "original", None),
    ("can-US", "beverage can making", "beverage can", "US", "original", None),
    ("wheat-DE", "market for wheat", "wheat", "DE", "consumption_market", "1001"),
    ("wheat-TR", "market for wheat", "wheat", "TR", "consumption_market", "1001"),
    ("wheat-CA", "market for wheat", "wheat", "CA", "consumption_market", "1001"),
    ("ingot-DE", "smelting, Söderberg", "ingot", "DE", "production", "760110"),
    ("ingot-US", "smelting, Söderberg", "ingot", "US", "production", "760110"),
    ("smelting", "smelting", "slag (50%)", "GLO", "original", None),
]


@pytest.fixture(scope="module")
def search():
    rows = pl.DataFrame(ROWS, ["process_id", "name", "product", "location", "kind", "hs"], orient="row")
    rows = rows.with_columns(unit=pl.lit("kg"), production_volume=1.0, process_key=pl.int_range(pl.len()))
    unscored = rows.head(1).with_columns(
        process_id=pl.lit("lost"), name=pl.lit("broken kiln"), product=pl.lit("lime")
    )
    return Typeahead(rows, unscored).search


@pytest.mark.parametrize(
    ("text", "first", "count", "place"),
    [
        ("whe germ", "wheat-DE", 1, "DE"),
        ("United States ingot", "ingot-US", 1, "US"),
        ("wheat turkey", "wheat-TR", 1, "TR"),
        ("wheat turkiye", "wheat-TR", 1, "TR"),
        ("de", "ingot-DE", 4, "DE"),
        ("can", "can-US", 2, None),
        ("soderberg USA", "ingot-US", 1, "US"),
        ("HS 7601.10", "ingot-DE", 2, None),
        ("76", "ingot-DE", 2, None),
        ("100199", "wheat-CA", 3, None),
        ("smelting", "smelting", 3, None),
        ("(50%", "smelting", 1, None),
        ("oxide-CN", "oxide-CN", 1, None),
        ("kiln", "lost", 1, None),
    ],
)
def test_what_is_typed_finds(search, text, first, count, place):
    found = search(text, 5)
    assert (found.processes["process_id"][0], found.total, found.place) == (first, count, place)


def test_products_are_those_of_the_named_place(search):
    assert search("germany", 1).products.select("product", "places").rows() == [("ingot", 2), ("wheat", 3)]


def test_each_activity_comes_once_before_any_comes_twice(search):
    assert search("", 6).processes["name"].n_unique() == 6


@pytest.mark.parametrize("text", ["zinc", "wheat china", "\\", "zinc " * 100, "\0"])
def test_nothing_fits(search, text):
    found = search(text, 5)
    assert (found.total, found.processes.height, found.products.height) == (0, 0, 0)
