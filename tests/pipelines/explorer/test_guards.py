"""Headers are sent only to the explorer that the test itself started."""

import os
import shutil
import signal
import subprocess
from urllib.parse import urlsplit

import polars as pl
import pytest
from lxml import html

from tests.pipelines.explorer.site import Site, serving
from tests.support import COMMAND, tradewind_in_process
from tradewind.pipelines.explorer.guards import LARGEST_BODY

MODEL = {"name": "m", "lines": [{"item": "window-DE", "amount": "1"}]}
MARKUP = "\"'><b id=x>&{{7*7}}"


def test_other_host_names_are_refused(site):
    site.ask("/", headers={"Host": f"localhost:{site.port}"})
    for host in ("example.test", f"127.0.0.1.example.test:{site.port}", ""):
        for path in ("/", "/static/explorer.js"):
            assert b"Tradewind" not in site.ask(path, headers={"Host": host}, expect=400).body


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://example.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1"},
        {"Sec-Fetch-Site": "same-site"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    ],
)
def test_posts_from_other_sites_are_refused(site, headers):
    site.ask("/model/score", MODEL, headers, expect=403)


def test_another_site_may_link_but_not_embed(site):
    linked = site.ask("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert "default-src 'none'; script-src 'self';" in linked.headers["content-security-policy"]
    site.ask("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"}, expect=403)
    site.ask("/model/score", MODEL, {"Origin": site.url, "Sec-Fetch-Site": "same-origin"})


def test_bodies_are_limited_and_checked(site):
    site.ask("/model/upload", b"", {"Content-Length": str(LARGEST_BODY + 1)}, expect=413, name="a.csv")
    site.ask("/model/score", b"[1]", expect=400)
    site.ask("/model/score", {"name": "m", "lines": [{}] * 10_001}, expect=400)


def test_names_stay_text_and_the_store_stays_as_it_is(example_store, tmp_path):
    store = shutil.copytree(example_store, tmp_path / "moved")
    named = pl.col("^(name|product|category|source|finding|subject)$").cast(pl.String)
    for file in store.glob("tables/*/*.parquet"):
        rows = pl.read_parquet(file)
        rows.with_columns(
            named.str.replace("bauxite|Methane|climate change|BACI", "${0}" + MARKUP)
        ).write_parquet(file)

    def contents():
        return {file: file.read_bytes() for file in store.rglob("*") if file.is_file()}

    before, product = contents(), "bauxite" + MARKUP
    market = f"consumption market for {product} [CN]"
    model = {"name": MARKUP, "lines": [{"item": product, "amount": "1", "location": "CN", "stage": MARKUP}]}
    with serving(store) as site:
        pages = [site.ask(path).page for path in ("/", "/build", "/model")]
        pages += [
            site.ask(path, q=product).page for path in ("/search", "/search/suggestions", "/model/items")
        ]
        pages += [site.ask("/product", name=product, country=country).page for country in ("CN", MARKUP)]
        pages += [site.ask(f"/process{part}", id=market).page for part in ("", "/trade", "/impact")]
        pages += [site.ask("/process", id=MARKUP, expect=400).page]
        pages += [html.fromstring(site.ask("/model/score", model).json["html"])]
        pages += [site.ask("/model/details", model, model=MARKUP).page]
    for page in pages:
        assert MARKUP in page.text_content()
        assert not page.xpath("//*[@id='x']")
    assert contents() == before


def test_the_command_serves_until_it_is_interrupted(example_store, tmp_path):
    opener = tmp_path / "browser"
    opener.write_text('#!/bin/sh\necho "opened $1"\n')
    opener.chmod(0o755)
    command = [*COMMAND, "explore", "--store", example_store, "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | {"BROWSER": str(opener)}, **pipes) as server:
        try:
            address = server.stdout.readline().strip()
            assert server.stdout.readline() == f"opened {address}\n"
            assert urlsplit(address).hostname == "127.0.0.1"
            Site(urlsplit(address).port).ask("/")
        finally:
            server.send_signal(signal.SIGINT)
        assert "Traceback" not in server.communicate(timeout=120)[1]
    assert server.returncode == 0


def test_a_taken_port_and_a_missing_store_are_named(example_store, site, tmp_path):
    taken = tradewind_in_process("explore", "--store", example_store, "--port", site.port, expect=2)
    assert f"Port {site.port} is in use" in taken.stderr
    assert "No store at" in tradewind_in_process("explore", "--store", tmp_path, "--port", 0, expect=2).stderr
    assert not any(tmp_path.iterdir())
