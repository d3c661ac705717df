import csv
import random

import polars as pl
import pytest

from tradewind.resources.export.volumes import write_volumes
from tradewind.resources.files.csv_text import to_csv
from tradewind.resources.files.tabular import Field, read_cells, read_table


def test_headings_and_categories_are_guarded_like_text():
    frame = pl.DataFrame(
        {"=A1": pl.Series(["@a"], dtype=pl.Categorical), "-1": pl.Series(["+a"], dtype=pl.Enum(["+a"]))}
    )
    assert to_csv(frame) == "'=A1,-1\n'@a,'+a\n"


def test_any_text_is_inert_and_reads_back(tmp_path):
    chance = random.Random(0)
    drawn = ("".join(chance.choices("''=+-@ \t1a,\"", k=chance.randint(1, 5))).strip() for _ in range(2000))
    texts = [text for text in drawn if text]
    written = to_csv(pl.DataFrame({"=text": texts, "'=n": "x"}))
    cells = [cell for row in csv.reader(written.splitlines()) for cell in row]
    assert all(cell[1:].isdigit() for cell in cells if cell[0] in "=+-@")
    (tmp_path / "a.csv").write_text(written)
    assert read_table(tmp_path / "a.csv", [Field("=text"), Field("'=n")])["=text"].to_list() == texts


def test_an_apostrophe_that_guards_nothing_stays(tmp_path):
    (tmp_path / "a.csv").write_text("'s-Hertogenbosch,'004,'-5\n")
    assert read_cells(tmp_path / "a.csv").row(0) == ("'s-Hertogenbosch", "'004", "'-5", 1)


@pytest.mark.parametrize("name", ["volumes.csv", "volumes.xlsx"])
def test_a_table_of_volumes_gives_back_its_products(tmp_path, name):
    products = ["=1+1", "'=1+1", "{=A1}", "-ol", "'tis", "mailto:x", "007"]
    write_volumes(pl.DataFrame({"product": products, "name": "n", "production_volume": 1.0}), tmp_path / name)
    assert read_table(tmp_path / name, [Field("product")])["product"].to_list() == products
