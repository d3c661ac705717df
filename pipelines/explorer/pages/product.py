"""A product in every country, and in one."""

from typing import Any

import polars as pl
from starlette.responses import Response

from tradewind.places import place_code
from tradewind.places.geography import ROW
from tradewind.report import charts
from tradewind.report.product import Comparison
from tradewind.report.text import place

from ....resources.analysis.models.sourcing import sourcing
from ....resources.analysis.process import Process
from ....resources.analysis.products import comparison, product_report, product_warnings
from ..visit import Visit

_ORIGINS = 8


def product(visit: Visit) -> Response:
    compared = _compared(visit)
    chosen = place_code(visit.query["country"]) if visit.query.get("country") else None

    def country_link(country: str) -> str:
        return visit.address("/product", name=compared.product, country=country) + "#country"

    countries = {code for side in compared.sides for code in side.map.values}
    return visit.html(
        "product_page.html",
        compared=compared,
        hs=compared.processes["hs"].max(),
        warnings=product_warnings(visit.reader, compared),
        countries=sorted(countries, key=place),
        chosen=chosen,
        country=_country(visit, compared, chosen) if chosen in countries else None,
        country_link=country_link,
        links={"country": lambda row: country_link(row["country"])},
    )


def best_origins(visit: Visit) -> Response:
    found = sourcing(visit.reader, visit.text("name"), visit.text("country"), visit.category_label)
    return visit.html("best_origins.html", sourcing=found)


def report(visit: Visit) -> Response:
    compared = _compared(visit)
    return visit.download(compared.product, {"html": lambda: product_report(visit.reader, compared)})


def _compared(visit: Visit) -> Comparison:
    return comparison(visit.reader, visit.text("name"), visit.category_label)


def _country(visit: Visit, compared: Comparison, code: str) -> dict[str, Any]:
    """A country without a market of its own buys as `RoW` does."""
    markets = compared.processes.filter(pl.col("location").is_in([code, ROW]), kind="consumption_market")
    market = next(markets.sort(pl.col("location") == ROW).iter_rows(named=True), None)
    origins = None
    if market:
        mix = Process(visit.reader, market["process_id"], visit.category).origins
        origins = charts.group_bars(mix.select("origin", score="share", share="share"), _ORIGINS)
    own = compared.processes.filter(location=code if code in compared.countries["country"] else ROW)
    rows = own.sort("kind", "name").select("name", "score", "location", "process_id").iter_rows()
    return {
        "figures": next(compared.countries.filter(country=code).iter_rows(named=True), {}),
        "market": market,
        "origins": origins,
        "processes": charts.bars(charts.Entry(name, score, "", *named) for name, score, *named in rows),
    }


ROUTES = [
    ("GET", "/product", product),
    ("GET", "/product/origins", best_origins),
    ("GET", "/product/report", report),
]
