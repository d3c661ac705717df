"""The main paths, in headless Chromium."""

import re
import shutil
from urllib.parse import quote

import pytest

from tests.pipelines.explorer.site import INGOT, MARKET, serving
from tradewind import apply_scenario
from tradewind.report.text import number

expect = pytest.importorskip("playwright.sync_api").expect
PATIENCE_MILLISECONDS = 90_000


@pytest.fixture
def page(browser):
    """It fails a test whose pages ask another server, break their own policy, or raise an error."""
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    faults = []
    with browser.new_page(reduced_motion="reduce") as opened:
        opened.set_default_timeout(PATIENCE_MILLISECONDS)
        opened.on("pageerror", lambda error: faults.append(error.message))
        opened.on("console", lambda message: "Policy" in message.text and faults.append(message.text))
        is_own = re.compile(r"(blob:)?http://127\.0\.0\.1:|data:").match
        opened.on("request", lambda request: is_own(request.url) or faults.append(request.url))
        yield opened
    assert faults == []


def figure(page, label):
    return page.locator(f".figure:has(span:text-is('{label}')) b")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def test_from_search_to_trade_rows_by_keyboard(page, site, store):
    page.goto(site.url + "/build")
    press(page, "/")
    page.keyboard.type("7601 germa")
    expect(page.get_by_role("listbox").get_by_role("option").first).to_contain_text(f"{INGOT} in Germany")
    press(page, "ArrowDown", "Enter")
    expect(page.get_by_role("heading", name="Best places to buy")).to_be_visible()

    page.get_by_role("button", name="made here").press("Enter")
    lowest = store.product(INGOT).sort_values("produced").country.iloc[0]
    expect(page.locator(".sortable tbody .tag").first).to_have_text(lowest)
    page.get_by_label("Impact category").press("End")
    expect(figure(page, "Consumed here")).to_have_text(number(store.score(MARKET, "water use").score.item()))
    expect(page.get_by_label("Impact category")).to_be_focused()
    expect(page.locator("[aria-sort=ascending]")).to_have_text("made here")

    page.get_by_role("link", name="Open the market").press("Enter")
    expect(page.locator(".lead")).to_contain_text("water use")
    expect(page.get_by_role("heading", name="Why the score moved")).to_be_visible()
    page.locator(".branch button").first.press("ArrowRight")
    expect(page.locator(".chain li li").first).to_be_visible()
    press(page, "ArrowLeft", *["ArrowDown"] * 12, "Enter")
    expect(page.get_by_role("cell", name="BACI_HS92_Y2024").first).to_be_attached()


def test_a_country_is_chosen_on_the_map(page, site):
    page.goto(f"{site.url}/product?name={quote(INGOT)}")
    page.locator(".map [data-country=BR]").first.hover()
    expect(page.locator(".tooltip")).to_contain_text("Brazil: ")
    page.locator(".map [data-country=BR]").first.click()
    expect(page.locator("#country h2").first).to_have_text("Brazil BR")
    page.go_back()
    expect(page.get_by_label("Country", exact=True)).to_have_value("")


def test_a_model_is_edited_compared_shared_and_downloaded(page, site, store, tmp_path):
    each = store.score(MARKET, "climate").score.item()
    page.goto(site.url + "/model")
    page.get_by_label("Item").press_sequentially("ingot prim germ")
    expect(page.get_by_role("option", name="in Germany")).to_have_count(1)
    press(page, "ArrowDown", "Enter", "3")
    expect(figure(page, "Score")).to_have_text(number(3 * each))

    press(page, "Enter", *"CO2", "Tab", "2", "Tab", *"kg")
    expect(page.locator("#editor")).to_have_attribute("aria-busy", "false")
    page.get_by_role("button", name="Carbon dioxide, fossil").click()
    expect(figure(page, "Score")).to_have_text(number(3 * each + 2))

    best = store.source(INGOT, "DE").iloc[0]
    page.get_by_role("button", name="Try").first.click()
    expect(figure(page, "Score")).to_have_text(number(3 * best.score + 2))
    page.get_by_role("button", name="Undo").click()
    page.get_by_role("button", name="Add an alternative").click()
    page.get_by_label("Made in").nth(2).fill(best.origin)
    expect(figure(page, "Alternative 1")).to_have_text(number(3 * best.score + 2))

    address = page.url
    with page.expect_download() as download:
        page.get_by_role("button", name="File", exact=True).click()
    download.value.save_as(file := tmp_path / download.value.suggested_filename)
    assert store.model(file).scores("climate").score.tolist() == pytest.approx(
        [3 * each + 2, 3 * best.score + 2]
    )
    page.get_by_role("button", name="Start again").click()
    expect(figure(page, "Score")).to_have_text("\N{EN DASH}")
    page.locator("#file").set_input_files(file)
    expect(figure(page, "My model")).to_have_text(number(3 * each + 2))
    page.get_by_role("button", name="Start again").click()
    page.goto(address)
    expect(figure(page, "Alternative 1")).to_be_visible()


def test_no_page_is_wider_than_a_phone(page, site):
    page.set_viewport_size({"width": 360, "height": 700})
    for address in (
        "/",
        "/search?q=alu",
        f"/product?name={quote(INGOT)}&country=DE",
        "/process?id=window-DE",
        "/model?item=760110&unit=kg&location=DE",
        "/scenario?name=china-80",
    ):
        page.goto(site.url + address)
        expect(page.locator("[aria-busy=true]")).to_have_count(0)
        expect(page.locator(".problem")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, address
        assert (
            min(
                page.eval_on_selector_all(
                    ".label, td.long",
                    "all => all.filter(one => one.offsetParent).map(one => one.offsetWidth)",
                )
            )
            > 90
        )


def test_a_newer_build_is_announced_and_shown_only_when_asked_for(page, example_store, tmp_path):
    store = shutil.copytree(example_store, tmp_path / "store")
    (edits := tmp_path / "guinea.csv").write_text("product,location,factor\nbauxite,GN,2\n")
    with serving(store) as site:
        former = {"Tradewind-Build": site.ask("/build/status").json["build"]}
        assert not site.ask("/build/status").json["has_successor"]
        apply_scenario(store, edits)
        page.goto(site.url + "/build")
        expect(page.get_by_text("A newer build is ready")).to_be_visible()
        expect(page.get_by_role("link", name="guinea")).to_have_count(0)
        site.ask("/process/level", headers=former, id="window-DE")
        page.get_by_role("button", name="Show the newer build").click()
        expect(page.get_by_role("link", name="guinea")).to_be_visible()
        site.ask("/process/level", headers=former, id="window-DE", expect=409)
