import polars as pl
import pytest

from tradewind.errors import TradewindError
from tradewind.lca.finder import FOUND_COLUMNS, Finder, find_categories

FINDER = Finder(
    pl.DataFrame(
        [
            ("a", "steel, hot rolled", "FR", "steel", "kg", "original"),
            ("b", "steel, hot rolled", "DE", "steel", "kg", "original"),
            ("c", "steel, hot rolled", "DE", "steel", "kg", "production"),
            ("d", "steel, hot rolled", "IAI Area, EU27 & EFTA", "steel", "kg", "original"),
            ("e", "Söderberg (u=10%) [new]", "NA", "oxide", "kg", "original"),
        ],
        FOUND_COLUMNS,
        orient="row",
    )
)


@pytest.mark.parametrize("form", ["{} [{}]", "{}@{}", "{}, {}", "{} {}", " {}[{}] "])
@pytest.mark.parametrize(
    ("name", "location", "key"),
    [
        ("Steel, hot rolled", "fr", 0),
        ("steel, hot rolled", "IAI Area, EU27 & EFTA", 3),
        ("SÖDERBERG (u=10%) [new]", "NA", 4),
    ],
)
def test_name_and_location(form, name, location, key):
    assert FINDER.key(form.format(name, location)) == key


def test_ids_and_unique_names():
    assert FINDER.keys(["c", "Söderberg (u=10%) [new]", "c"]) == [2, 4, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("steel, hot rolled [DE]", r"fits 2 processes.*\n  b .*original.*\n  c .*production"),
        ("steel, hot rolled", "fits 4 processes"),
        ("rolled FR", r"nearest are:\n  a "),
        ("stel, hot roled [FR]", r"nearest are:\n  a "),
        ("zzzz (", "tradewind search"),
        ("", "No process"),
    ],
)
def test_candidates_and_never_a_guess(text, message):
    with pytest.raises(TradewindError, match=message):
        FINDER.key(text)


def test_search():
    assert FINDER.search("de")["process_id"].to_list() == ["b", "c", "e"]
    assert FINDER.search("steel", "de", "production")["process_id"].to_list() == ["c"]
    assert FINDER.search(".*").is_empty()
    with pytest.raises(TradewindError, match="original, production"):
        FINDER.search("steel", kind="copy")


def test_categories():
    names = ["climate change", "climate change, fossil", "water", "water"]
    categories = pl.DataFrame({"method": list("AAAB"), "category": names, "key": range(4)})
    assert [
        find_categories(categories, text)["key"].item() for text in ("Climate Change", "fossil", "b: water")
    ] == [0, 1, 3]
    with pytest.raises(TradewindError, match=r"fits 2 categories.*\n  A: water\n  B: water"):
        find_categories(categories, "water")
    with pytest.raises(TradewindError, match="No category"):
        find_categories(categories, "noise")
