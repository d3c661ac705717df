import polars as pl
import pytest

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.food.building import Foods
from tradewind.resources.sources.food.link_tables import LinkTables


def add(tmp_path, text):
    foods = Foods(pl.DataFrame({"code": ["1"], "entry": "Cod", "database": "invented"}), pl.DataFrame())
    (tmp_path / "links.csv").write_text(text)
    entries = foods.entries
    values = pl.DataFrame({"code": ["1"], "nutrient": "fat", "value": 1.0, "min": 1.0, "max": 1.0})
    links = LinkTables(foods, entries.select("code", name="entry"), Foods(entries, values), Coverage())
    links.add(tmp_path / "links.csv", "links.csv")
    return links.coverage.frame().select("topic", "subject").rows()


def test_only_needs_a_reference(tmp_path):
    with pytest.raises(InputError, match="row 2: `only` limits a `reference`"):
        add(tmp_path, "ingredient,agribalyse,only\nen:cod,1,nutrients\n")


def test_unread_columns_and_rows_without_a_link_are_counted(tmp_path):
    assert add(tmp_path, "ingredient,agribalyse,yield\nen:cod,1,0.5\nen:hake,,\n") == [
        ("column not used", "links.csv: yield"),
        ("link not used", "links.csv"),
    ]
