"""An explorer that a test starts on loopback."""

import json
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from threading import Thread
from typing import NamedTuple
from urllib.parse import urlencode

from lxml import html

from tradewind.pipelines.explorer.server import listen, server_of
from tradewind.pipelines.explorer.session import Session

INGOT = "aluminium, primary, ingot"
MARKET = f"consumption market for {INGOT} [DE]"


class Answer(NamedTuple):
    status: int
    headers: dict
    body: bytes

    @property
    def page(self):
        return html.fromstring(self.body.decode())

    @property
    def json(self):
        return json.loads(self.body)


class Site:
    def __init__(self, port):
        self.port, self.url = port, f"http://127.0.0.1:{port}"

    def ask(self, path, body=None, headers=None, expect=200, **query):
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            address = f"{path}?{urlencode(query)}" if query else path
            connection.request("GET" if body is None else "POST", address, body, headers or {})
            response = connection.getresponse()
            answer = Answer(response.status, dict(response.headers), response.read())
        assert answer.status == expect, answer.body[-1000:]
        return answer


@contextmanager
def serving(store):
    session = Session(store)
    with listen(0) as listener:
        server, site = server_of(session), Site(listener.getsockname()[1])
        thread = Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield site
        finally:
            server.should_exit = True
            thread.join()
            session.close()


def figures(page):
    return {box.findtext("span"): box.findtext("b") for box in page.find_class("figure")}


def bars(page, heading):
    [section] = page.xpath("//section[h2=$heading]", heading=heading)
    rows = section.find_class("bars")[0].iter("li")
    return {
        row.find_class("label")[0].xpath("string(.//text())"): row.find_class("value")[0].text for row in rows
    }
