from lxml import html

from tradewind import estimate_impacts, open_store
from tradewind.report.food import food_page


def test_draws_that_do_not_differ_get_no_interval(example_store, tmp_path):
    with open_store(example_store) as store:
        store.model({"Carbon dioxide, fossil": 15.18}).report(tmp_path / "page.html", draws=3)
    page = html.fromstring((tmp_path / "page.html").read_text("utf-8"))
    assert "state no uncertainty" in page.text_content()
    assert "95% of draws" not in page.text_content()
    assert not page.find_class("histogram")


def test_ingredients_are_named_in_words():
    product = {"ingredients": [{"id": "en:wheat-flour"}, {"id": "en:olive-oil"}, {"id": "en:moon-dust"}]}
    text = html.fromstring(
        food_page(estimate_impacts(product, distributions_as_result=True))
    ).body.text_content()
    assert "olive oil" in text
    assert "en:" not in text
