"""Columns that the tables of national routes and adjustments have in common."""

from collections.abc import Collection
from pathlib import Path

import polars as pl

from tradewind.errors import suggestion
from tradewind.places import country_code, place_code
from tradewind.places.geography import ROW

from ...files.tabular import Field
from ..trade.columns import refuse

PRODUCT = Field("product", aliases=("reference product",))
LOCATION = Field("location", aliases=("country", "iso2", "iso3"))
ROUTE_ALIASES = ("route", "activity")


def with_known_names(path: Path, table: pl.DataFrame, makers: pl.DataFrame) -> pl.DataFrame:
    """`product` and `name` as the inventory spells them, and `location` as a code."""
    products = set(makers["product"])
    spelt = {text: spelling(text, products) for text in table["product"].unique()}
    for text in table["product"].filter(table["product"].replace(spelt).is_null()).head(1):
        _refuse(path, table.filter(product=text), f"no process makes {text!r}.{suggestion(text, products)}")
    table = table.with_columns(pl.col("product").replace(spelt))

    routes = table.select("product", "name").drop_nulls().unique(maintain_order=True)
    names = []
    for product, text in routes.iter_rows():
        known = sorted(set(makers.filter(product=product)["name"]))
        names.append(spelling(text, known))
        if names[-1] is None:
            cause = f"{text!r} is no route of {product!r}. Its routes are: {'; '.join(known)}"
            _refuse(path, table.filter(product=product, name=text), cause)
    routes = routes.with_columns(route=pl.Series(names, dtype=pl.String))
    table = table.join(routes, on=["product", "name"], how="left", maintain_order="left")

    codes = {
        text: ROW if place_code(text) == ROW else country_code(text) for text in table["location"].unique()
    }
    places = table["location"].replace(codes)
    refuse(path, table.filter(places.is_null()), "{location!r} is neither a country nor RoW")
    return table.with_columns(places, name="route").drop("route")


def spelling(text: str, known: Collection[str]) -> str | None:
    """The one of `known` that differs at most in letter case."""
    if text in known:
        return text
    alike = [name for name in known if name.casefold() == text.casefold()]
    return alike[0] if len(alike) == 1 else None


def _refuse(path: Path, rows: pl.DataFrame, cause: str) -> None:
    refuse(path, rows.with_columns(cause=pl.lit(cause)), "{cause}")
