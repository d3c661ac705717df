"""Which products are regionalized, and by what routes they are made."""

from typing import Literal

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import TradewindError, suggestion
from tradewind.frames import share_of, total
from tradewind.places.geography import GLOBAL, ROW
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.unfolding import nested
from tradewind.units import kind

RouteShares = Literal["nearest", "global", "all-markets"]


def traded_products(
    originals: Originals, commodities: pl.DataFrame, selection: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    """The `product`s, with their `hs`, that the inventory can make and the trade data has producers for."""
    produced = selection.filter(pl.col("role") == "producer", pl.col("tonnes") > 0)
    made = commodities.join(originals.makers, on="product", how="semi")
    coverage.add(
        "product not in inventory",
        "The commodity table names it, but no process of the inventory makes it.",
        commodities.join(made, on="product", how="anti").select(subject="product"),
    )
    coverage.add(
        "product without trade",
        "The trade data has no producer of its commodity, so it gets no trade markets.",
        made.join(produced, on="hs", how="anti").select(subject="product"),
    )
    traded = made.join(produced, on="hs", how="semi")
    coverage.add(
        "waste traded as a good",
        "Its makers are treatments, and are copied for the countries that export it.",
        traded.filter(pl.col("product").is_in(originals.wastes.implode())).select(subject="product"),
    )
    return traded


def route_templates(originals: Originals, products: pl.Series, coverage: Coverage) -> pl.DataFrame:
    """The processes that may be copied to make `products`, largest first."""
    makers = originals.makers.filter(pl.col("product").is_in(products.implode()))
    listed = _listed_shares(originals)
    overruled = makers["product"].is_in(listed["product"].implode())
    named = makers.join(listed, on=["product", "name"], how="semi")["process_id"]
    left_out = overruled & ~makers["process_id"].is_in(named.implode())
    coverage.add(
        "route not copied",
        "The profile's route shares leave it out.",
        makers.filter(left_out).select(subject="name"),
    )
    makers = makers.filter(~left_out)
    # Of units that do not convert into each other, the markets' counts, else mass, which trade is in.
    sold = originals.markets.select("product", "unit", has_market=True).unique()
    makers = makers.join(sold, on=["product", "unit"], how="left", maintain_order="left").with_columns(
        is_mass=kind("unit") == "kg"
    )
    chosen = pl.col("unit").sort_by(pl.col("has_market").is_null(), ~pl.col("is_mass"), "unit").first()
    usual_unit = pl.col("unit") == chosen.over("product")
    coverage.add(
        "route not copied",
        "Its unit does not convert to that of the product's other routes.",
        makers.filter(~usual_unit).select(subject="name"),
    )
    return makers.filter(usual_unit).drop("has_market", "is_mass")


def route_shares(
    originals: Originals, templates: pl.DataFrame, source: RouteShares, coverage: Coverage
) -> pl.DataFrame:
    """The `routes` table for the products of `templates`: the shares of the world as a whole."""
    listed = _listed_shares(originals)
    weigh = _in_all_markets if source == "all-markets" else _in_global_market
    weights = pl.concat([listed, weigh(originals, templates).join(listed, on="product", how="anti")])
    routes = (
        templates.select("product", "name", "unit")
        .unique()
        .join(weights, on=["product", "name"], how="left")
        .with_columns(pl.col("basis").max().over("product").fill_null("equal"))
        .with_columns(
            weight=pl.when(pl.col("basis") == "equal").then(1.0).otherwise(pl.col("weight").fill_null(0))
        )
        .with_columns(share=share_of("weight", "product"))
    )
    coverage.add(
        "equal route shares",
        "No market gives the shares of this product's routes, so all count the same.",
        routes.filter(pl.col("basis") == "equal", pl.len().over("product") > 1).select(subject="product"),
    )
    _count_other_suppliers(originals, templates, coverage)
    return routes.drop("weight")


def _count_other_suppliers(originals: Originals, templates: pl.DataFrame, coverage: Coverage) -> None:
    """An import step only fetches what routes make elsewhere, so nothing is lost with it."""
    others = originals.processes.filter(~pl.col("is_market")).join(templates, on="product", how="semi")
    for known in (templates, originals.import_suppliers, originals.handlers):
        others = others.join(known, on="process_id", how="anti")
    suppliers = pl.concat(
        [
            originals.unfolded.filter(~pl.col("is_inner"))["process_id"],
            originals.import_suppliers["supplier_id"],
        ]
    )
    coverage.add(
        "market supplier left out",
        "It supplies an original market but is no route, so in the new markets the routes fill its share.",
        others.filter(pl.col("process_id").is_in(suppliers.implode())).select(subject="name"),
    )


def _in_global_market(originals: Originals, templates: pl.DataFrame) -> pl.DataFrame:
    """Weights in the GLO market, else the RoW one, else the largest."""
    routes = templates.select("product", "name", supplier_id="process_id")
    nearness = pl.col("location").replace_strict({GLOBAL: 0, ROW: 1}, default=2, return_dtype=pl.Int8)
    markets = originals.markets.sort(nearness, maintain_order=True).select(
        "process_id", basis=pl.format("{} [{}]", "name", "location")
    )
    return (
        originals.nested_suppliers.join(routes, on="supplier_id")
        .join(markets.with_row_index("order"), on="process_id")
        .filter(pl.col("order") == pl.col("order").min().over("product"))
        .group_by("product", "name")
        .agg(total("weight"), pl.col("basis").first())
    )


def _in_all_markets(originals: Originals, templates: pl.DataFrame) -> pl.DataFrame:
    routes = templates.select("product", "name", supplier_id="process_id")
    supplied = nested(originals.market_suppliers, originals.handlers).join(routes, on="supplier_id")
    return supplied.group_by("product", "name").agg(total("weight")).with_columns(basis=pl.lit("all markets"))


def _listed_shares(originals: Originals) -> pl.DataFrame:
    rows = []
    for product, shares in originals.profile.route_shares.items():
        known = originals.makers.filter(product=product)["name"].to_list()
        where = f"The profile's route_shares for {product!r}"
        for name, share in shares.items():
            if name not in known:
                raise TradewindError(
                    f"{where} name {name!r}, which does not make it.{suggestion(name, known)}"
                )
            rows.append((product, name, share, "profile"))
        if not sum(shares.values()):
            raise TradewindError(f"{where} add up to 0.")
    schema = {"product": pl.String, "name": pl.String, "weight": pl.Float64, "basis": pl.String}
    return pl.DataFrame(rows, schema=schema, orient="row")
