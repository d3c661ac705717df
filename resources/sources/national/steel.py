"""Global Energy Monitor's Global Iron and Steel Tracker: the capacity of each plant, by furnace."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.frames import share_of, total
from tradewind.places import to_iso2

from ...files.tabular import Field, column_key, parse_numbers, read_table
from ...files.tabular.formats import read_grid
from ...study.keys.national import RouteFile
from ..trade.columns import refuse
from .columns import spelling

# Open hearths refine pig iron, as converters do. Induction furnaces melt with electricity.
_FURNACES = {
    "Nominal BOF steel capacity (ttpa)": "BOF",
    "Nominal EAF steel capacity (ttpa)": "EAF",
    "Nominal OHF steel capacity (ttpa)": "BOF",
    "Nominal IF steel capacity (ttpa)": "EAF",
    "Other/unspecified steel capacity (ttpa)": None,
}
_REQUIRED = list(_FURNACES)[:2]
_ROUTES = {"EAF": r"(?i)\b(electric|EAF)\b", "BOF": r"(?i)\b(converter|oxygen|BOF|blast furnace)\b"}
_STEEL, _STAINLESS = r"(?i)\bsteel\b", r"(?i)chromium|stainless"
_UNKNOWN = r"(?i)^(>\s*0|unknown|n/?a|-+)$"


def is_tracker(path: Path) -> bool:
    headings = set(map(column_key, _REQUIRED))
    grid = read_grid(path, {*headings, "product", "share"}, coverage=Coverage())
    return any(not headings.isdisjoint(map(column_key, row)) for row in grid.head())


def steel_routes(entry: RouteFile, makers: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """For each `product`, route (`name`) and `location`: the `share` of the route's furnace, its `group`."""
    shares = furnace_shares(entry.path, coverage)
    routes = _routes(entry, makers)
    coverage.add(
        "route shares from capacity",
        "The tracker gives capacity, not output, and leaves out plants under 0.5 Mt a year.",
        routes.select(subject="product").unique(),
    )
    return routes.join(shares, on="group")


def furnace_shares(path: Path, coverage: Coverage) -> pl.DataFrame:
    """The `share` of each `group`, BOF or EAF, in the operating capacity of each `location`."""
    fields = [
        Field("country", aliases=("Country/Area",)),
        Field("status", aliases=("Capacity operating status",)),
        *(Field(heading, required=heading in _REQUIRED, blank=True) for heading in _FURNACES),
    ]
    plants = read_table(path, fields).filter(pl.col("status").str.contains("(?i)^operating"))
    cells = plants.unpivot(list(_FURNACES), index=["country", "row"], variable_name="heading").drop_nulls(
        "value"
    )
    is_unknown = pl.col("value").str.contains(_UNKNOWN)
    unknown = cells.filter(pl.col("value").str.contains(r"(?i)^(>\s*0|unknown)$")).select(subject="country")
    coverage.add("steel capacity unknown", "The furnace has no figure, and is left out.", unknown)
    cells = cells.filter(~is_unknown)
    columns = (cells.filter(heading=heading) for heading in _FURNACES)
    cells = pl.concat(
        column.drop("value").hstack(parse_numbers(column["value"], point="unknown")) for column in columns
    ).sort("row", "heading")
    refuse(path, cells.drop_nulls("problem"), "{heading}: {problem}")
    refuse(path, cells.filter(pl.col("value") < 0), "{heading} is negative")
    cells = cells.filter(pl.col("value") > 0).with_columns(group=pl.col("heading").replace_strict(_FURNACES))
    cells = cells.with_columns(location=to_iso2(cells["country"]))
    for topic, lacking, reason in (
        ("steel capacity unknown", "group", "The furnace is of no known type, and is left out."),
        (
            "unknown place",
            "location",
            "A plant of the steel tracker is in no known country, and is left out.",
        ),
    ):
        rows = cells.filter(pl.col(lacking).is_null()).select(subject="country", amount="value")
        coverage.add(topic, reason, rows, "kt")
    capacity = cells.drop_nulls(["group", "location"]).group_by("location", "group").agg(total("value"))
    if capacity.is_empty():
        raise InputError(path, "lists no operating steel furnace")
    both = capacity.select("location").unique().join(pl.DataFrame({"group": list(_ROUTES)}), how="cross")
    both = both.join(capacity, on=["location", "group"], how="left").fill_null(0)
    return both.select("location", "group", share=share_of("value", "location"))


def _routes(entry: RouteFile, makers: pl.DataFrame) -> pl.DataFrame:
    patterns = _ROUTES | entry.furnaces
    furnace = pl.coalesce(
        pl.when(pl.col("name").str.contains(pattern)).then(pl.lit(name)) for name, pattern in patterns.items()
    )
    routes = makers.select("product", "name", group=furnace).unique().drop_nulls()
    routes = routes.filter(pl.col("group").n_unique().over("product") == len(patterns))
    advice = "Give patterns for the names of the routes as `furnaces` in the study's entry"
    if not entry.products:
        product = pl.col("product")
        routes = routes.filter(product.str.contains(_STEEL), ~product.str.contains(_STAINLESS))
        if routes.is_empty():
            cause = f"no steel of the inventory has a route of each furnace. {advice}, and its `products`"
            raise InputError(entry.path, cause)
        return routes
    known = set(makers["product"])
    products = [spelling(text, known) for text in entry.products]
    for text, product in zip(entry.products, products, strict=True):
        if product is None:
            raise InputError(entry.path, f"no process makes {text!r} of `products`.{suggestion(text, known)}")
        if product not in routes["product"]:
            raise InputError(entry.path, f"{product!r} lacks a route of each furnace. {advice}")
    return routes.filter(pl.col("product").is_in(products))
