"""How long the explorer takes to answer, from sending a request to the last byte.

python -m benchmarks.explorer STORE [--samples 20]
"""

import argparse
import json
import subprocess
import time
from http.client import HTTPConnection
from statistics import median
from urllib.parse import urlencode, urlsplit

import psutil

from benchmarks.measure import TRADEWIND, measure
from tradewind.places import place_name

MARKETS = """SELECT process_id, product, location, hs FROM processes
WHERE kind = 'consumption_market' AND location <> 'RoW' ORDER BY process_id LIMIT {}"""
OTHERS = "SELECT method || ': ' || category AS category FROM categories ORDER BY category_key DESC LIMIT 3"
Request = tuple[str, dict[str, str], str | None]


def requests(markets: list[dict], others: list[dict]) -> dict[str, list[Request]]:
    """By title, with the target. Ids are hashes, so the first markets are a random sample."""

    def typed(market: dict) -> list[str]:
        text = f"{market['product']} {place_name(market['location'])}"
        return [text[:1], text[:3], text[: len(text) // 2], text, market["hs"][:4]]

    def model(at: int) -> str:
        bought = (markets * 2)[at : at + 5]
        lines = [{"item": m["product"], "amount": "1", "location": m["location"]} for m in bought]
        return json.dumps({"name": "model", "lines": lines})

    products = [{"name": market["product"], "country": market["location"]} for market in markets]
    ids = [{"id": market["process_id"]} for market in markets]
    return {
        "search (100 ms)": [("/search/suggestions", {"q": text}, None) for m in markets for text in typed(m)],
        "product page (300 ms)": [("/product", query, None) for query in products],
        "process page (300 ms)": [("/process", query, None) for query in ids],
        "next level (300 ms)": [("/process/level", query, None) for query in ids],
        "trade rows (300 ms)": [("/process/trade", query, None) for query in ids],
        "best places to buy (1 s)": [("/product/origins", query, None) for query in products],
        "audit, map and contributions (1 s)": [("/process/impact", query, None) for query in ids],
        "the same, first in another category (1 s)": [("/process/impact", ids[0] | c, None) for c in others],
        "model of 5 lines (1 s)": [("/model/score", {}, model(at)) for at in range(len(markets))],
    }


def seconds(connection: HTTPConnection, path: str, query: dict[str, str], body: str | None) -> float:
    start = time.perf_counter()
    connection.request("POST" if body else "GET", f"{path}?{urlencode(query)}", body)
    response = connection.getresponse()
    response.read()
    if response.status != 200:
        raise SystemExit(f"{path} {query}: status {response.status}")
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store")
    parser.add_argument("--samples", type=int, default=20)
    arguments = parser.parse_args()
    store = ("--store", arguments.store)
    markets, others = (
        json.loads(measure(*TRADEWIND, "sql", query, *store, "--format", "json").printed)
        for query in (MARKETS.format(arguments.samples), OTHERS)
    )
    start = time.perf_counter()
    command = [*TRADEWIND, "explore", *store, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            address, watched = urlsplit(server.stdout.readline()).netloc, psutil.Process(server.pid)
            seconds(HTTPConnection(address), "/", {}, None)
            print(f"first page: {time.perf_counter() - start:.1f} s after the command")
            while watched.cpu_percent(0.5) > 2:
                pass
            print(
                f"warmed up: {time.perf_counter() - start:.1f} s; {sum(watched.cpu_times()[:2]):.1f} s of CPU"
            )
            connection = HTTPConnection(address)
            for title, asked in requests(markets, others).items():
                before = sum(watched.cpu_times()[:2])
                times = [1000 * seconds(connection, *request) for request in asked]
                cpu = 1000 * (sum(watched.cpu_times()[:2]) - before) / len(asked)
                print(
                    f"{title}: median {median(times):.0f} ms, slowest {max(times):.0f} ms; CPU {cpu:.0f} ms"
                )
            print(f"memory: {watched.memory_info().rss / 1e9:.2f} GB")
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
