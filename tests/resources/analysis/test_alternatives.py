"""Comparisons, workbooks, weighting, and what every CSV file says of itself."""

import csv
import io
import json

import polars as pl
import pytest
from lxml import html

from tests.support import tradewind_in_process
from tradewind import TradewindError
from tradewind.lca.weighting import weigh
from tradewind.resources.sources.weighting import read_weighting

WINDOWS = {"German": "window-DE", "French": "window-FR"}


@pytest.fixture
def ask(example_store):
    def rows(*arguments, form="json"):
        printed = tradewind_in_process(*arguments, "--store", example_store, "--format", form).stdout
        return json.loads(printed) if form == "json" else list(csv.DictReader(io.StringIO(printed)))

    return rows


def test_contributions_of_several_alternatives_and_categories(store, ask):
    asked = ["--category", "water", "--category", "climate"]
    rows = pl.DataFrame(ask("lca", *WINDOWS.values(), "--compare", "--by", "country", *asked))
    sums = rows.group_by("alternative", "category", maintain_order=True).agg(pl.col("score").sum())
    expected = store.score_many(list(WINDOWS.values()), ["water", "climate"])
    assert sums["category"].to_list() == list(expected.category) == ["water use", "climate change"] * 2
    assert sums["score"].to_list() == pytest.approx(list(expected.score))


@pytest.mark.parametrize("part", [(), ("--by", "flow"), ("--show", "nodes")])
def test_a_csv_row_says_what_it_is_of(ask, part):
    row = ask("lca", "window-DE", "--category", "climate", *part, form="csv")[0]
    assert (row["category"], row.get("score_unit", row["unit"])) == ("climate change", "kg CO2-Eq")
    assert "invented" in row["sources"]


@pytest.mark.parametrize(
    "command",
    [
        ("source", "bauxite", "--to", "DE"),
        ("audit", "window-DE"),
        ("product", "tap water"),
        ("scenario", "--name", "china-80"),
    ],
)
def test_other_commands_take_several_categories_and_label_their_rows(ask, command):
    rows = ask(*command, "--category", "water", "--category", "climate", form="csv")
    assert {row["category"] for row in rows} == {"water use", "climate change"}
    assert all("-Eq" in row["unit"] and "invented" in row["sources"] for row in rows)


@pytest.mark.parametrize(
    "command",
    [("source", "bauxite", "--to", "DE"), ("product", "bauxite"), ("scenario", "--name", "china-80")],
)
def test_other_commands_write_workbooks(ask, command, tmp_path):
    printed = pl.DataFrame(ask(*command, "--category", "water", "--report", tmp_path / "r.xlsx"))
    first, *_, sources = pl.read_excel(tmp_path / "r.xlsx", sheet_id=0).values()
    assert {"category", "unit", "sources"} <= set(first.columns)
    assert "Trade years" in sources["item"]
    assert first.height == printed.height > 1


def test_a_product_and_a_place_mean_its_market_there(store, example_store):
    power = "electricity, medium voltage"
    done = tradewind_in_process(
        "lca", f"{power} [Poland]=18 MJ", "--store", example_store, "--format", "json"
    )
    assert [row["score"] for row in json.loads(done.stdout)] == pytest.approx(
        list(store.score({f"market for {power} [PL]": 5}).score)
    )
    assert f"is taken as market for {power} [PL]" in done.stderr
    assert store.find("bauxite@DE") == store.find("consumption market for bauxite@DE")
    refused = tradewind_in_process("lca", f"{power} [TV]=5 kWh", "--store", example_store, expect=2)
    assert f"called '{power} [TV]'" in refused.stderr


def test_a_page_compares_alternatives(store, tmp_path):
    store.compare({"<i>German</i>": "window-DE", "French": "window-FR"}, tmp_path / "c.html", draws=5)
    page = html.fromstring((tmp_path / "c.html").read_text("utf-8"))
    shown = {box.findtext("span"): float(box.findtext("b")) for box in page.find_class("figure")}
    scores = store.score_many(WINDOWS, "climate").score
    assert shown == pytest.approx({"<i>German</i>": scores[0], "French": scores[1]}, rel=1e-3)
    assert "share lower" in page.text_content()


def test_every_sheet_has_units_categories_and_sources(store):
    line = {"item": "760110", "amount": 2, "unit": "t", "location": "DE", "stage": "=1+1"}
    scored = store.model([line])
    sheets = pl.read_excel(io.BytesIO(scored.workbook()), sheet_id=0)
    assert sheets.pop("sources").height > 5
    assert all({"method", "category", "unit", "sources"} <= set(sheet.columns) for sheet in sheets.values())
    assert sheets["scores"]["score"].to_list() == pytest.approx(list(scored.scores().score))
    assert sheets["by stage"]["stage"].item() == "=1+1"


def test_weighting_from_a_table(store, tmp_path):
    (file := tmp_path / "set.csv").write_text(
        "category,normalisation,weight\nClimate change,8000,60%\nwater use,50,0.4\n"
    )
    scores = store.score("window-DE").set_index("category").score
    weighted = store.weighted("window-DE", file).set_index("category")
    assert weighted.normalized["water use"] == pytest.approx(scores["water use"] / 50)
    single = 0.6 * scores["climate change"] / 8000 + 0.4 * scores["water use"] / 50
    assert weighted.score["single score"] == pytest.approx(single)
    file.write_text("category,normalization,weight\nwater use,0,1\n")
    with pytest.raises(TradewindError, match="row 2"):
        store.weighted("window-DE", file)


def test_the_published_set_fits_the_names_in_a_brightway_project():
    units = {
        "climate change: biogenic: global warming potential (GWP100)": "kg CO2-Eq",
        "climate change: global warming potential (GWP100)": "kg CO2-Eq",
        "energy resources: non-renewable: abiotic depletion potential (ADP): fossil fuels": "MJ",
    }
    scores = pl.DataFrame({"category": list(units), "unit": list(units.values()), "category_key": [0, 1, 2]})
    scores = scores.with_columns(alternative=pl.lit("a"), method=pl.lit("EF v3.1"), score=1000.0)
    weighted = weigh(scores, read_weighting("EF 3.1")).scores
    assert weighted["score"][-1] == pytest.approx(210.6 / 7553.08 + 83.2 / 65004.26)


def test_the_published_set_skips_categories_in_other_units_and_says_so(example_store):
    assert read_weighting("EF v3.1").rows["weight"].sum() == pytest.approx(1)
    done = tradewind_in_process(
        "lca", "window-DE", "--weighting", "EF 3.1", "--store", example_store, "--format", "json"
    )
    rows = {row["category"]: row for row in json.loads(done.stdout)}
    # The factor of climate change in the single score is published as 27.88 micropoints for a kilogram.
    assert rows["climate change"]["weighted"] == pytest.approx(
        27.88265e-6 * rows["climate change"]["score"], rel=1e-5
    )
    assert rows["land use"]["weighted"] is None
    assert "covers 3 of the 16 categories" in done.stderr
