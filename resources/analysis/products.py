"""Comparing a product's countries."""

from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

import polars as pl

from tradewind.errors import TradewindError
from tradewind.lca.finder import why_unscored
from tradewind.report.product import Comparison, by_country, product_page
from tradewind.tables.inventory import UNSCORED
from tradewind.tables.trade import PRODUCTION, SELECTION

from ..files.targets import check_target, write_text
from .assessment import analysed_labels, with_category
from .provenance import sources_of
from .reader import Categories, Reader
from .routes import routes_by_country
from .sheets import is_workbook, sourced_workbook, write_workbook
from .warnings import warnings_of

_CANDIDATES = 12


def comparison(reader: Reader, name: str, category: str | None) -> Comparison:
    chosen = reader.category(category)
    own = _new_processes(reader, name)
    if own.is_empty():
        own = _new_processes(reader, _product(reader, name))
    product = own["product"][0]
    scored = own.with_columns(
        score=pl.Series(reader.scores[chosen["category_key"], own["process_key"].to_numpy()])
    )
    traded = pl.col("hs").is_in(own["hs"].drop_nulls().unique().to_list())
    selection, production = (
        reader.snapshot.scan(t).filter(traded).collect() for t in (SELECTION, PRODUCTION)
    )
    countries = by_country(scored, routes_by_country(reader, product), selection, production)
    world = original = None
    if markets := own.filter(kind="production_market")["process_key"].to_list():
        scores = reader.beside_originals({markets[0]: 1.0})
        world, original = scores.select("score", "unregionalized").row(chosen["category_key"])
    unit = f"{chosen['unit']} per {own['unit'][0]}"
    producers = production.filter(pl.col("tonnes") > 0)["country"].to_list()
    return Comparison(product, chosen, unit, countries, world, original, producers, scored)


def comparisons(reader: Reader, name: str, category: Categories) -> list[Comparison]:
    return [comparison(reader, name, label) for label in analysed_labels(reader, category)]


def labelled_countries(each: Iterable[Comparison]) -> pl.DataFrame:
    """Each row says what its scores are of."""
    return pl.concat(
        with_category(one.countries, one.category).with_columns(
            product=pl.lit(one.product), per=pl.lit(one.processes["unit"][0])
        )
        for one in each
    )


def write_product_report(file: Path, reader: Reader, *each: Comparison) -> None:
    """A page is of the first category, and a workbook of all."""
    check_target(file, ".html", ".xlsx")
    if is_workbook(file):
        sheets, warnings = {"countries": labelled_countries(each)}, product_warnings(reader, *each)
        write_workbook(file, sourced_workbook(reader.snapshot, reader.scenario, sheets, (), warnings))
    else:
        write_text(file, product_report(reader, each[0]))


def product_report(reader: Reader, compared: Comparison) -> str:
    sources = sources_of(reader.snapshot, reader.scenario)
    return product_page(compared, replace(sources, warnings=product_warnings(reader, compared)))


def product_warnings(reader: Reader, *each: Comparison) -> list[str]:
    demand = dict.fromkeys(each[0].processes["process_key"], 1.0)
    return warnings_of(reader, [demand], [one.category for one in each])


def _new_processes(reader: Reader, product: str) -> pl.DataFrame:
    return reader.processes.filter(product=product).filter(pl.col("kind") != "original")


def _product(reader: Reader, name: str) -> str:
    """The product that is not spelt quite so."""
    products = reader.processes.filter(pl.col("kind") != "original")["product"].unique().sort().to_list()
    wanted = name.strip().lower()
    same = [product for product in products if product.lower() == wanted]
    if len(same) == 1:
        return same[0]
    if not same and (why := why_unscored(reader.snapshot.read(UNSCORED), name)):
        raise TradewindError(why)
    holding = [product for product in products if all(word in product.lower() for word in wanted.split())]
    near = holding[:_CANDIDATES] or get_close_matches(wanted, products, n=_CANDIDATES, cutoff=0)
    listed = "".join(f"\n  {product}" for product in near)
    raise TradewindError(
        f"No regionalized product is called {name!r}." + (f" The nearest are:{listed}" if near else "")
    )
