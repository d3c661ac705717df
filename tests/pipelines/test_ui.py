"""A real `tradewind ui` on loopback, driven by a browser."""

import json
import re
import shutil
import signal
import socket
import subprocess
import time
from contextlib import suppress
from urllib.request import ProxyHandler, Request, build_opener

import psutil
import pytest

from tests.support import COMMAND
from tradewind.resources.store.manifest import Manifest

pytestmark = pytest.mark.ui
PATIENCE_SECONDS = 180


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with suppress(OSError):
            if found := condition():
                return found
        time.sleep(0.5)
    pytest.fail(f"still not true after {PATIENCE_SECONDS} s")


class Server:
    def __init__(self, project, *arguments):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{port}"
        self.process = subprocess.Popen(
            [*COMMAND, "ui", project.study, "--store", project.store, "--port", str(port), *arguments]
        )

    def ask(self, query):
        request = Request(
            f"{self.url}/graphql", json.dumps({"query": query}).encode(), {"Content-Type": "application/json"}
        )
        with build_opener(ProxyHandler({})).open(request, timeout=60) as answer:
            return json.load(answer)["data"]

    def succeeded(self, tag):
        runs = self.ask("{ runsOrError { ... on Runs { results { status tags { key } } } } }")["runsOrError"][
            "results"
        ]
        tagged = [run["status"] for run in runs if tag in {found["key"] for found in run["tags"]}]
        assert "FAILURE" not in tagged
        return tagged.count("SUCCESS")


@pytest.fixture
def page():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium")
    with playwright.sync_playwright() as driver, driver.chromium.launch(executable_path=chromium) as browser:
        page = browser.new_page(viewport={"width": 1700, "height": 900})
        page.set_default_timeout(40_000)
        page.route(re.compile(r"^(?!http://127\.0\.0\.1)"), lambda route: route.abort())
        yield page


def test_the_ui_shows_backfills_rematerializes_follows_its_schedule_and_stops_cleanly(
    project, page, tmp_path
):
    # Two years keep the backfill short; the schedule's first tick then builds the study with them.
    server = Server(project, "--set", "trade.years=[2023, 2024]", "--set", "operations.schedule=* * * * *")
    try:
        eventually(lambda: server.succeeded("dagster/schedule_name"))
        before = Manifest.read(project.store).latest
        assert sorted(r.partition for r in before.values() if r.asset == "trade_flows") == ["2023", "2024"]

        page.goto(f"{server.url}/asset-groups")
        page.get_by_text("regionalize").first.wait_for()
        page.keyboard.press("Alt+e")  # opens the groups
        page.get_by_text("technosphere").first.wait_for()
        page.screenshot(path=tmp_path / "graph.png")

        page.goto(f"{server.url}/assets/trade_flows")
        page.get_by_role("button", name="Materialize").first.click()
        page.get_by_role("button", name="All", exact=True).click()
        page.get_by_role("button", name=re.compile("^Launch")).click()
        page.get_by_role("button", name=re.compile("^Launch")).wait_for(state="hidden")
        page.goto(f"{server.url}/assets/supply")
        page.get_by_role("button", name="Materialize").first.click()
        eventually(
            lambda: Manifest.read(project.store).latest["supply"].written_at > before["supply"].written_at
        )
        page.get_by_role("columnheader", name="consumer").first.wait_for()
        page.goto(f"{server.url}/assets/supply?view=checks")
        page.get_by_text("tonnes_conserved").first.wait_for()

        eventually(lambda: server.succeeded("dagster/backfill") == 2)
        assert (
            Manifest.read(project.store).latest["trade_flows/2023"].written_at
            > before["trade_flows/2023"].written_at
        )
    finally:
        page.screenshot(path=tmp_path / "last.png")
        family = psutil.Process(server.process.pid).children(recursive=True)
        server.process.send_signal(signal.SIGINT)
        status = server.process.wait(60)
    assert status == 0
    assert len(family) > 2
    alive = psutil.wait_procs(family, timeout=5)[1]
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []
