import json

import numpy as np
import polars as pl
import pytest
from lxml import html

from tradewind import TradewindError
from tradewind.report.text import number
from tradewind.resources.analysis.assessment import Assessment
from tradewind.resources.analysis.products import comparison, write_product_report
from tradewind.resources.analysis.reader import reading
from tradewind.resources.analysis.reports import Report
from tradewind.resources.analysis.uncertainty import Sampling


def figures(file):
    page = html.fromstring(file.read_text(encoding="utf-8"))
    return {box.findtext("span"): box.findtext("b") for box in page.find_class("figure")}


def test_json_report(store, tmp_path):
    store.report({"window-DE": 2}, tmp_path / "r.json", draws=20)
    report = json.loads((tmp_path / "r.json").read_text(encoding="utf-8"))
    assert report["score"] == 2 * store.score("window-DE", "climate change").score.item()
    assert report["activity"] == [["window frame production, aluminium", 2, "square meter"]]
    assert report["method"] == {"name": "Illustrative: climate change", "unit": "kg CO2-Eq"}
    assert report["metadata"]["version"] == 1
    hinton, treemap = report["contribution"]["hinton"], report["contribution"]["treemap"]
    assert sum(child["size"] for child in treemap["children"]) == pytest.approx(report["score"])
    first = sum(score for x, _, score in hinton["results"] if x == 0)
    assert first == pytest.approx(treemap["children"][0]["size"], rel=0.01)
    x, y = np.transpose(report["monte carlo"]["histogram"])
    assert np.trapezoid(y, x) == pytest.approx(1)
    low, high = report["monte carlo"]["statistics"]["interval"]
    assert x[0] < low < report["monte carlo"]["statistics"]["median"] < high < x[-1]


def test_a_copy_stands_beside_its_template(store, tmp_path):
    store.report({"consumption market for aluminium, primary, ingot [DE]": 3}, tmp_path / "r.html")
    query = "FROM unregionalized_scores WHERE process_id = 'ingot-market-GLO' AND category = 'climate change'"
    assert figures(tmp_path / "r.html")["Unregionalized original"] == number(
        3 * store.sql(query).score.item()
    )


@pytest.mark.parametrize("amount", [0, -1])
def test_zero_and_negative_scores(store, tmp_path, amount):
    for name in ("r.json", "r.html"):
        store.report({"window-DE": amount}, tmp_path / name, draws=2)
    report = json.loads((tmp_path / "r.json").read_text(encoding="utf-8"), parse_constant=pytest.fail)
    assert figures(tmp_path / "r.html")["Score"] == number(report["score"])


@pytest.mark.parametrize(("name", "message"), [("r.pdf", "should end in"), ("no/r.html", "folder does not")])
def test_bad_targets(store, tmp_path, name, message):
    with pytest.raises(TradewindError, match=message):
        store.report("window-DE", tmp_path / name)


def test_names_stay_text(example_store, tmp_path):
    name = '<b id="x">Türkiye & "co"</b>'
    with reading(example_store) as reader:
        reader.processes = reader.processes.with_columns(name=pl.lit(name), unit=pl.lit(name))
        assessment = Assessment(reader, reader.named_demands({"": "window-DE"}))
        Report(assessment, None, Sampling(0, 0, False)).write(tmp_path / "r.html")
    page = html.fromstring((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert page.findtext(".//h1") == f"{name} [DE]"
    assert not page.xpath("//*[@id='x']")


def test_pages_draw_offline(example_store, store, browser, tmp_path):
    store.report("window-DE", tmp_path / "lca.html", draws=10)
    with reading(example_store) as reader:
        write_product_report(tmp_path / "product.html", reader, comparison(reader, "bauxite", None))
    with browser.new_page(offline=True) as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        for name, drawings in (("lca.html", 3), ("product.html", 2)):
            page.goto((tmp_path / name).as_uri())
            heights = page.eval_on_selector_all("svg", "all => all.map(svg => svg.getBBox().height)")
            assert len(heights) == drawings
            assert min(heights) > 100
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert len(requests) == 2
