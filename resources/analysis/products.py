"""Comparing a product's countries."""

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
from .provenance import sources_of
from .reader import Reader
from .routes import routes_by_country
from .warnings import warnings_of

_CANDIDATES = 12


def comparison(reader: Reader, name: str, category: str | None) -> Comparison:
    chosen = reader.category(category)
    made = reader.processes.filter(pl.col("kind") != "original")
    products = made["product"].unique().sort().to_list()
    if name.strip().lower() not in map(str.lower, products) and (
        why := why_unscored(reader.snapshot.read(UNSCORED), name)
    ):
        raise TradewindError(why)
    product = _product(name, products)
    own = made.filter(product=product)
    scored = own.with_columns(
        score=pl.Series(reader.scores[chosen["category_key"], own["process_key"].to_numpy()])
    )
    traded = pl.col("hs").is_in(own["hs"].drop_nulls().implode())
    trade = (reader.snapshot.scan(table).filter(traded).collect() for table in (SELECTION, PRODUCTION))
    countries = by_country(scored, routes_by_country(reader.snapshot, product), *trade)
    world = original = None
    if markets := own.filter(kind="production_market")["process_key"].to_list():
        scores = reader.beside_originals({markets[0]: 1.0})
        world, original = scores.select("score", "unregionalized").row(chosen["category_key"])
    return Comparison(product, chosen, f"{chosen['unit']} per {own['unit'][0]}", countries, world, original)


def write_product_page(file: Path, reader: Reader, compared: Comparison) -> None:
    check_target(file, ".html")
    sources = sources_of(reader.snapshot, reader.scenario)
    write_text(file, product_page(compared, replace(sources, warnings=product_warnings(reader, compared))))


def product_warnings(reader: Reader, compared: Comparison) -> list[str]:
    keys = reader.processes.filter(pl.col("kind") != "original", product=compared.product)["process_key"]
    return warnings_of(reader, [dict.fromkeys(keys, 1.0)], [compared.category])


def _product(name: str, products: list[str]) -> str:
    wanted = name.strip().lower()
    same = [name] if name in products else [product for product in products if product.lower() == wanted]
    if len(same) == 1:
        return same[0]
    holding = [product for product in products if all(word in product.lower() for word in wanted.split())]
    near = holding[:_CANDIDATES] or get_close_matches(wanted, products, n=_CANDIDATES, cutoff=0)
    listed = "".join(f"\n  {product}" for product in near)
    raise TradewindError(
        f"No regionalized product is called {name!r}." + (f" The nearest are:{listed}" if near else "")
    )
