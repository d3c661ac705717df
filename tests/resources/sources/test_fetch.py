"""Every test talks to a server of its own on loopback; no publisher is ever contacted."""

import gzip
import hashlib
import io
import json
import random
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.support import tradewind_cli, tradewind_json
from tradewind.errors import TradewindError
from tradewind.resources.files import limits
from tradewind.resources.sources.fetch import fetch, transfer
from tradewind.resources.sources.fetch.sources import SOURCES, File, Source, source_named


def zipped(seed):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo("rows.csv"), random.Random(seed).randbytes(400_000))
    return content.getvalue()


ARCHIVE = zipped(0)


class Handler(BaseHTTPRequestHandler):
    """Serves `server.files`, after first acting out `server.faults`: a status, "break off" or "change"."""

    def do_GET(self):
        server = self.server
        server.asked.append((self.path, self.headers.get("Range")))
        fault = server.faults.pop(0) if server.faults else None
        if isinstance(fault, int) or self.path not in server.files:
            return self.send_error(fault or 404)
        if fault == "change":
            server.files[self.path] = zipped(1)
        body = server.files[self.path]
        version = f'"{hashlib.sha256(body).hexdigest()}"'
        start = int(self.headers["Range"][6:-1]) if self.headers.get("If-Range") == version else 0
        self.send_response(206 if start else 200)
        self.send_header("ETag", version)
        self.send_header("Content-Length", str(len(body) - start))
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
        self.end_headers()
        self.wfile.write(body[start : start + 70_000] if fault == "break off" else body[start:])
        return None

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(transfer, "PAUSES_S", (0, 0, 0))
    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.files, served.faults, served.asked = {"/a.zip": ARCHIVE}, [], []
        served.url = f"http://127.0.0.1:{served.server_port}"
        threading.Thread(target=served.serve_forever, args=(0.01,), daemon=True).start()
        yield served
        served.shutdown()


def source(server, *paths, name="a.zip", record=None):
    file = File(
        name, tuple(server.url + path for path in paths or ["/a.zip"]), record and server.url + record
    )
    return Source("Test", "Free", f"{server.url}/page", "in/here", (file,))


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_a_file_is_downloaded_once_and_verified_afterwards(server, tmp_path):
    reports = []
    (first,) = fetch(source(server), tmp_path, progress=lambda _: lambda *now: reports.append(now))
    (second,) = fetch(source(server), tmp_path)
    assert (tmp_path / "in/here/a.zip").read_bytes() == ARCHIVE
    assert (first.status, second.status, len(server.asked)) == ("downloaded", "verified", 1)
    assert first.sha256 == second.sha256 == hashlib.sha256(ARCHIVE).hexdigest()
    assert reports[0][0] < reports[-1][0] == reports[-1][1] == len(ARCHIVE)


def test_a_changed_file_is_replaced_only_by_force(server, tmp_path):
    fetch(source(server), tmp_path)
    (tmp_path / "in/here/a.zip").write_bytes(b"edited")
    with pytest.raises(TradewindError, match="has changed since it was downloaded"):
        fetch(source(server), tmp_path)
    fetch(source(server), tmp_path, force=True)
    assert (tmp_path / "in/here/a.zip").read_bytes() == ARCHIVE


def test_a_broken_transfer_carries_on_where_it_stopped(server, tmp_path):
    server.faults = ["break off", 503]
    fetch(source(server), tmp_path)
    assert (tmp_path / "in/here/a.zip").read_bytes() == ARCHIVE
    assert int(server.asked[-1][1][6:-1]) >= 65_536


def test_two_versions_of_a_file_are_never_spliced(server, tmp_path):
    server.faults = ["break off", "change"]
    fetch(source(server), tmp_path)
    assert (tmp_path / "in/here/a.zip").read_bytes() == zipped(1)


def test_a_second_address_is_tried_and_a_missing_file_is_not_asked_for_twice(server, tmp_path):
    fetch(source(server, "/gone.zip", "/a.zip"), tmp_path)
    assert [path for path, _ in server.asked] == ["/gone.zip", "/a.zip"]


@pytest.mark.parametrize(
    ("faults", "body", "cause"),
    [
        (["break off"] * 4, ARCHIVE, "broke off"),
        ([503] * 4, ARCHIVE, "503"),
        ([403], ARCHIVE, "403"),
        ([], b"<!DOCTYPE html><p>Please log in", "web page"),
        ([], ARCHIVE[:-500], "truncated"),
        ([], ARCHIVE[:900] + b"flipped" + ARCHIVE[907:], "fails its checksum"),
    ],
    ids=range(6),
)
def test_a_failure_leaves_no_file_and_gives_the_manual_steps(server, tmp_path, faults, body, cause):
    server.faults, server.files["/a.zip"] = faults, body
    with pytest.raises(TradewindError, match=rf"{cause}.*by hand, open {server.url}/page.*here.a\.zip"):
        fetch(source(server), tmp_path)
    assert files_in(tmp_path) == []


def test_a_failed_replacement_keeps_the_earlier_file(server, tmp_path):
    fetch(source(server), tmp_path)
    server.faults = ["break off"] * 4
    with pytest.raises(TradewindError, match="broke off"):
        fetch(source(server), tmp_path, force=True)
    assert fetch(source(server), tmp_path)[0].status == "verified"


def test_a_download_beyond_the_limit_is_refused(server, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCHIVE_BYTES", 1000)
    with pytest.raises(TradewindError, match="larger than"):
        fetch(source(server), tmp_path)


def test_the_checksum_that_zenodo_lists_must_match(server, tmp_path):
    listed = {"key": "a.zip", "checksum": f"md5:{hashlib.md5(ARCHIVE).hexdigest()}"}
    server.files |= {"/record": json.dumps({"files": [listed]}).encode(), "/other.zip": zipped(1)}
    with pytest.raises(TradewindError, match="checksum differs"):
        fetch(source(server, "/other.zip", record="/record"), tmp_path)
    assert fetch(source(server, record="/record"), tmp_path)[0].status == "downloaded"


def test_every_source_lands_in_its_folder(server, tmp_path):
    for known in SOURCES.values():
        for file in known.files:
            name = file.name.format(edition=known.edition(None)).replace("(", "%28").replace(")", "%29")
            server.files[f"/{known.folder}/{name}"] = ARCHIVE if name.endswith(".zip") else b"{}"
        fetch(known, tmp_path, mirror=server.url)
    assert (tmp_path / "lci/uslci/uslci_fy20_q3_02_json_ld.zip").read_bytes() == ARCHIVE
    assert gzip.decompress((tmp_path / "food/off_ingredients_taxonomy.json.gz").read_bytes()) == b"{}"


def test_mistakes_are_named():
    with pytest.raises(TradewindError, match="Did you mean 'baci'"):
        source_named("bacci")
    with pytest.raises(TradewindError, match="a year from 1995 to 2022"):
        SOURCES["exiobase"].edition("2031")


def test_the_command_shows_the_licence_and_the_result(server, tmp_path):
    server.files["/trade/baci/BACI_HS17_V202601.zip"] = ARCHIVE
    arguments = ("fetch", "baci", "--to", tmp_path, "--mirror", server.url)
    (row,) = tradewind_json(*arguments)
    assert (row["path"], row["bytes"]) == (str(tmp_path / "trade/baci/BACI_HS17_V202601.zip"), len(ARCHIVE))
    failed = tradewind_cli(*arguments, "--edition", "HS92_V202601", expect=2)
    assert "Licence: Etalab" in failed.stderr
    assert "by hand" in failed.stderr
