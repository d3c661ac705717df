"""The table that ties ingredients to products of the inventory."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion

from ...files.tabular import Field, read_table

_FIELDS = (
    Field("ingredient"),
    Field("product"),
    Field("kg_per_kg", "number"),
    Field("note", required=False, blank=True),
)


def read_origin_links(
    path: Path, ingredients: pl.Series, products: pl.Series, coverage: Coverage
) -> pl.DataFrame:
    links = read_table(path, _FIELDS, coverage=coverage)
    known = {"ingredient": set(ingredients), "product": set(products)}
    seen = set()
    for link in links.iter_rows(named=True):
        place = f"row {link['row']}"
        for key, where in (("ingredient", "the ingredient table"), ("product", "the inventory")):
            if link[key] not in known[key]:
                raise InputError(
                    path, f"{link[key]!r} is not in {where}.{suggestion(link[key], known[key])}", place
                )
        if link["kg_per_kg"] <= 0:
            raise InputError(path, "kg_per_kg must be above 0", place)
        if link["ingredient"] in seen:
            raise InputError(path, f"links {link['ingredient']} a second time", place)
        seen.add(link["ingredient"])
    return links.select("ingredient", "product", "kg_per_kg")
