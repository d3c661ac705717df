"""The first page, and search."""

import polars as pl
from starlette.responses import Response

from ..visit import Visit

_SUGGESTED_PRODUCTS, _SUGGESTED_PROCESSES, _LISTED = 4, 7, 100


def home(visit: Visit) -> Response:
    spreads = visit.build.spreads(visit.category).filter(pl.col("highest") > pl.col("lowest"))
    # Each product has its own scale, which runs from zero.
    ends = ["lowest", "highest", "world", pl.lit(0.0)]
    low, high = pl.min_horizontal(ends), pl.max_horizontal(ends)
    places = {f"{end}_at": 100 * (pl.col(end) - low) / (high - low) for end in ends[:3]}
    products = _regionalized(visit.build.search("", 1, visit.category).products)
    return visit.html("home.html", spreads=spreads.with_columns(**places), products=products.height)


def results(visit: Visit) -> Response:
    text = visit.query.get("q", "").strip()
    found = visit.build.search(text, _LISTED, visit.category)
    products = _regionalized(found.products)
    links = {"product": lambda row: visit.address("/product", name=row["product"], country=found.place)}
    processes = found.processes.select(
        "process_id", "name", "location", "score", per="unit", kind=pl.col("kind").str.replace("_", " ")
    )
    return visit.html(
        "search.html",
        text=text,
        found=found,
        fitting=products.height,
        products=products.head(_LISTED) if text else products,
        processes=processes,
        links=links,
    )


def suggestions(visit: Visit) -> Response:
    text = visit.query.get("q", "")
    found = visit.build.search(text, _SUGGESTED_PROCESSES, visit.category)
    products = _regionalized(found.products).head(_SUGGESTED_PRODUCTS)
    return visit.html("suggestions.html", text=text, found=found, products=products)


def _regionalized(products: pl.DataFrame) -> pl.DataFrame:
    """Only these have a page."""
    return products.filter(pl.col("places") > 0)


ROUTES = [("GET", "/", home), ("GET", "/search", results), ("GET", "/search/suggestions", suggestions)]
