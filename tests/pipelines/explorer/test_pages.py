"""Every figure on a page is that of the public API."""

import gzip
import io
import shutil
from urllib.parse import parse_qsl, urlsplit

import polars as pl
import pytest

from tests.pipelines.explorer.site import INGOT, MARKET, bars, figures, serving
from tests.support import REPOSITORY
from tests.test_layers import offenders
from tradewind.report.text import number, place

WATER = "Illustrative: water use"
LINES = [
    {"item": "760110", "amount": "2 * mass", "unit": "kg", "location": "Germany", "comment": "=sheet"},
    {},
    {"item": "mass", "amount": "1.5", "unit": "parameter"},
    {"item": "Carbon dioxide, fossil", "amount": "-1", "unit": "kg", "compartment": "air"},
]


def test_a_product_has_two_maps_on_one_scale(site, store):
    page = site.ask("/product", name=INGOT, category=WATER).page
    shown = {}
    for side, drawn in zip(("produced", "consumed"), page.find_class("map"), strict=True):
        for row in store.product(INGOT, WATER).dropna(subset=side).query("country != 'RoW'").itertuples():
            [shape] = drawn.xpath(f".//*[@data-country='{row.country}']")
            assert f": {number(getattr(row, side))} " in shape.findtext("title")
            shown[getattr(row, side)] = shape.get("fill")
    legend = [swatch.get("style").split()[1] for swatch in page.find_class("scale")[0]]
    classes = [legend.index(shown[score]) for score in sorted(shown)]
    assert classes == sorted(classes)
    assert len(set(classes)) > 3


def test_a_country_has_its_origins_and_best_places(site, store):
    page = site.ask("/product", name=INGOT, country="Germany").page
    assert figures(page)["Consumed here"] == number(store.score(MARKET, "climate").score.item())
    assert list(bars(page, "Where it comes from"))[:8] == list(
        map(place, store.why(MARKET)["origins"].origin[:8])
    )
    best = bars(site.ask(page.xpath("//@data-part")[0]).page, "Best places to buy")
    lowest = store.source(INGOT, "DE").head(8)
    assert list(best.items())[:8] == list(
        zip(map(place, lowest.origin), map(number, lowest.score), strict=True)
    )


def test_a_country_under_the_cutoff_says_so(site):
    assert (
        "buys as the rest of the world does"
        in site.ask("/product", name=INGOT, country="MN").page.text_content()
    )


def test_the_waterfall_is_the_audit(site, store):
    audit = store.audit(MARKET, WATER).query("change != 0")
    drawn = bars(site.ask("/process/impact", id=MARKET, category=WATER).page, "Why the score moved")
    expected = dict(zip(audit.cause.str.capitalize(), audit.change, strict=True))
    expected |= {"Unregionalized": audit.unregionalized.iloc[0], "Score": audit.score.iloc[0]}
    assert {cause: float(text) for cause, text in drawn.items()} == pytest.approx(expected, rel=1e-3)


def test_every_level_of_the_chain_adds_up_to_the_row_above(site, store):
    waiting = [("/process?id=window-DE", store.score("window-DE", "climate").score.item())]
    for address, whole in waiting:
        rows = [row for row in site.ask(address).page.find_class("branch") if row.find_class("value")]
        scores = [float(row.find_class("value")[0].text.replace(",", "")) for row in rows]
        assert sum(scores) == pytest.approx(whole, rel=1e-3)
        opening = [(*row.xpath(".//@data-opens"), score) for row, score in zip(rows, scores, strict=True)]
        if len(waiting) < 24:
            waiting += [pair for pair in (opening[0], *opening[-2:]) if len(pair) == 2]
    kinds = {
        (urlsplit(address).path, "skip" in dict(parse_qsl(urlsplit(address).query))) for address, _ in waiting
    }
    assert kinds >= {("/process/level", False), ("/process/level", True), ("/process/emissions", False)}


def test_a_process_leads_to_the_same_activity_elsewhere(site, store):
    drawn = site.ask("/process/peers", id="window-DE").page.xpath("//a[@data-country='FR']")[0]
    assert drawn.get("href") == "/process?id=window-FR"
    assert f": {number(store.score('window-FR', 'climate').score.item())} " in drawn.findtext("title")


def test_a_market_leads_to_its_trade_rows(site, store):
    rows = site.ask("/process/trade", id=MARKET).page.xpath("(//table)[2]/tbody/tr")
    trade = store.why(MARKET)["trade"]
    assert len(rows) == len(trade)
    assert {number(trade.tonnes_as_read[0]), str(trade.year[0]), trade.source[0]} <= {
        cell.text for cell in rows[0]
    }


def test_a_model_is_scored_saved_and_read_again(site, store):
    sent = {"name": "can", "lines": LINES}
    answer = site.ask("/model/score", sent).json
    assert answer["scores"] == {"can": pytest.approx(3 * store.score(MARKET, "climate").score.item() - 1)}
    assert answer["lines"].keys() == {"1", "4"}
    assert answer["lines"]["1"]["text"] == f"3 kg · {MARKET}"
    saved = site.ask("/model/download", sent, format="csv").body
    assert b"'=sheet" in saved
    read = site.ask("/model/upload", saved, name="C:\\fakepath\\can.csv").json
    assert read["name"] == "can"
    assert [{k: v for k, v in line.items() if v} for line in read["lines"]] == [
        line for line in LINES if line
    ]
    workbook = site.ask("/model/download", sent, format="xlsx", category="climate").body
    assert pl.read_excel(io.BytesIO(workbook))["score"].to_list() == pytest.approx([answer["scores"]["can"]])
    assert figures(site.ask("/model/download", sent, format="html").page)["Score"] == number(
        answer["scores"]["can"]
    )


def test_a_workbook_is_read_with_what_it_leaves_out(site):
    book = io.BytesIO()
    pl.DataFrame({"HS code": ["760110"], "tonnes": [0.25], "buyer": ["x"]}).write_excel(book)
    read = site.ask("/model/upload", book.getvalue(), name="ledger.xlsx").json
    assert [[line[key] for key in ("item", "amount", "unit")] for line in read["lines"]] == [
        ["760110", "0.25", "t"]
    ]
    assert read["remarks"][0].startswith("Column not used: ledger.xlsx: buyer.")


def test_a_faulty_line_gets_candidates_and_nothing_is_scored(site):
    answer = site.ask("/model/score", {"name": "m", "lines": [*LINES, {"item": "CO2", "amount": "1"}]}).json
    assert "scores" not in answer
    assert answer["lines"]["5"]["candidates"][0]["cells"] == {
        "item": "Carbon dioxide, fossil",
        "compartment": "air",
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "mine.csv: is empty"),
        (b"item,amount\nbauxite,1\nbauxite,\n", "row 3: the amount is empty"),
        (b"item,amount\n" + b"bauxite,1\n" * 10_001, "has 10,001 lines"),
        (b"PK\x03\x04 and no more", "mine.csv: "),
        (gzip.compress(b"\n" * 21_000_000, 1), "unpacks to over"),
    ],
    ids=["empty", "no amount", "long", "damaged", "packed"],
)
def test_a_bad_file_is_named(site, content, message):
    text = site.ask("/model/upload", content, name="mine.csv", expect=400).page.find_class("problem")[0].text
    assert message in text
    assert "tradewind-" not in text


@pytest.mark.parametrize(
    ("address", "status", "message"),
    [
        ("/nowhere", 404, "no page"),
        ("/process", 400, "lacks its 'id'"),
        ("/process?id=window", 400, "The nearest are"),
        ("/product?name=bauxit", 400, "bauxite"),
        ("/build?category=noise", 400, "No category fits"),
        ("/scenario?name=china-8", 400, "china-80"),
        ("/process/level?id=window-DE&amount=nan", 400, "should be a number"),
        ("/process/report?id=window-DE&format=pdf", 400, "html, xlsx"),
    ],
)
def test_a_wrong_address_is_explained(site, address, status, message):
    assert message in site.ask(address, expect=status).page.find_class("problem")[0].text


def test_a_scenario_stands_beside_the_baseline(site, store):
    query = "FROM scenario_scores WHERE process_id = 'window-DE' AND category = 'climate change'"
    stored = store.sql(query).iloc[0]
    [row] = site.ask("/process", id="window-DE").page.xpath("//section[h2='In the scenarios']//tbody/tr")
    assert [cell.text_content() for cell in row[:3]] == [
        "china-80",
        number(stored.baseline),
        number(stored.score),
    ]
    assert figures(site.ask("/scenario/changes", name="china-80").page)["Volumes edited"] == "3"


def test_the_build_lists_its_findings(site, store):
    assert site.ask("/build").page.xpath("//ol[@class='findings']/li/p[1]/text()") == list(
        store.audit().finding
    )


def test_a_store_of_the_first_release_opens(tmp_path):
    shutil.unpack_archive(REPOSITORY / "tests" / "resources" / "store" / "format-1.zip", tmp_path)
    with serving(tmp_path) as old:
        old.ask("/build")
        product = old.ask(old.ask("/").page.find_class("spreads")[0].xpath("string(.//@href)")).page
        country = old.ask(product.xpath("string(//tbody//@href)").partition("#")[0]).page
        process = old.ask(country.xpath("string(//a[.='Open the market']/@href)")).page
        for address in country.xpath("//@data-part") + process.xpath(
            "//@data-part | (//@data-opens)[last()]"
        ):
            assert old.ask(address).page.xpath("//li | //td")


def test_the_explorer_reads_no_table_itself():
    assert offenders(lambda user, used: ".explorer" in user and used.startswith("tradewind.tables")) == []
