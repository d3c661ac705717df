"""Every category that is asked for is printed, and every CSV file says what it rests on."""

import io
import shutil

import polars as pl
import pytest

from tests.support import tradewind_in_process
from tradewind.resources.study import EXAMPLE_STUDY

MARKET = "consumption market for aluminium, primary, ingot [DE]"
TWO = ("--category", "water", "--category", "climate change")
FOOD = EXAMPLE_STUDY.parent / "food"


def rows_of(*arguments):
    return pl.read_csv(io.StringIO(tradewind_in_process(*arguments, "--format", "csv").stdout))


def test_why_explains_each_category(example_store, store):
    asked = ("why", MARKET, *TWO, "--store", example_store)
    sums = dict(rows_of(*asked, "--show", "inputs").group_by("category").agg(pl.col("score").sum()).rows())
    assert sums == pytest.approx(
        dict(store.score(MARKET, ["water", "climate"])[["category", "score"]].values)
    )
    table = tradewind_in_process(*asked).stdout
    assert all(f"Illustrative: {category}" in table for category in sums)


def test_diff_compares_each_category(example_store, tmp_path):
    after = shutil.copytree(example_store, tmp_path / "after")
    [file] = after.glob("tables/scores/*")
    pl.read_parquet(file).with_columns(pl.col("score") * 2).write_parquet(file)
    rows = rows_of("diff", example_store, after, *TWO, "--top", 100_000)
    assert set(rows.select("category", "unit").rows()) == {
        ("water use", "m3 world-Eq"),
        ("climate change", "kg CO2-Eq"),
    }
    assert rows["after"].to_list() == pytest.approx((2 * rows["before"]).to_list())
    assert rows["sources"].str.contains("^Before: Study: Aluminium.*After: Study: Aluminium").all()


def test_food_and_diets_name_their_sources(example_store):
    food = rows_of("food", "--label", "wheat flour, sugar", "--impact", "climate change", "--quantity", 250)
    assert food["per"].item() == "250 g"
    assert "invented" in food["sources"].item()
    assert rows_of("diet", "bread=7")["sources"].str.contains("FoodGES").all()
    basket = rows_of("diet", "--file", FOOD / "diets" / "basket.csv", "--store", example_store)
    assert basket["sources"].str.contains("the store's estimates. Study: Aluminium").all()
