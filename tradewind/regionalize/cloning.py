"""National copies. A copy is only a row, a template and a country; its exchanges come later from joins."""

from typing import Literal

import polars as pl

from tradewind.coverage import Coverage
from tradewind.places.geography import ROW
from tradewind.regionalize.ids import with_ids
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.routes import RouteShares, route_shares, route_templates
from tradewind.tables.system import COPIES

MixesFor = Literal["every-use", "traded-copies"]
_COLUMNS = ["kind", "name", "product", "location", "template_id", "template_rule"]


def clone(
    originals: Originals,
    traded: pl.DataFrame,
    selection: pl.DataFrame,
    non_traded: pl.Series,
    coverage: Coverage,
    *,
    shares_from: RouteShares = "global",
    mixes_for: MixesFor = "every-use",
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The `copies` and `routes` tables. A study without any trade is left as it is."""
    if traded.is_empty():
        non_traded = non_traded.clear()
    templates = route_templates(originals, pl.concat([traded["product"], non_traded]), coverage)
    of_traded = templates.join(traded, on="product", how="semi", maintain_order="left")
    of_others = templates.join(traded, on="product", how="anti", maintain_order="left")
    marketless = of_others.join(originals.plain_markets, on=["product", "unit"], how="anti")
    routes = route_shares(originals, pl.concat([of_traded, marketless]), shares_from, coverage)

    producers = selection.filter(role="producer").select("hs", location="country")
    wanted = traded.join(producers, on="hs").join(routes, on="product")
    national = production_copies(originals, wanted, of_traded)
    copies = pl.concat([national, *_used_mixes(originals, of_others, national, mixes_for)])
    coverage.add(
        "fallback template",
        "It exists for neither the country, a region around it, RoW nor GLO; the largest one was copied.",
        copies.filter(template_rule="fallback").select(subject="name"),
    )
    aggregated = originals.processes.filter("aggregated").select(template_id="process_id")
    coverage.add(
        "aggregated template",
        "It has no supply chain to relink and no place for its emissions, so its copies all score alike.",
        copies.join(aggregated, on="template_id").select(subject="name"),
    )
    return COPIES.conform(with_ids(copies)), routes


def production_copies(originals: Originals, wanted: pl.DataFrame, templates: pl.DataFrame) -> pl.DataFrame:
    """A template for each wanted `product`, `name` and `location`."""
    route = ["product", "name"]
    chosen = originals.geography.nearest(wanted.select(*route, "location"), templates, on=route)
    return chosen.with_columns(kind=pl.lit("production")).select(_COLUMNS)


def _used_mixes(
    originals: Originals, templates: pl.DataFrame, national: pl.DataFrame, mixes_for: MixesFor
) -> list[pl.DataFrame]:
    """Technology mixes and their suppliers, found by following demand, so that none needs pruning."""
    products = templates.select("product", "unit").unique()
    uses = (
        originals.inputs.filter(~pl.col("is_mixed"))
        .join(products, on=["product", "unit"])
        .select(
            "product",
            "unit",
            market_freight=pl.col("is_market") & pl.col("is_freight"),
            template_id="process_id",
        )
        .unique()
    )

    def needs_of(users: pl.DataFrame, uses: pl.DataFrame) -> pl.DataFrame:
        return (
            users.select("template_id", "location")
            .join(uses, on="template_id")
            .select(*products.columns, "location")
        )

    seeds = [products.with_columns(location=pl.lit(ROW)), needs_of(national, uses)]
    if mixes_for == "every-use":
        seeds.append(needs_of(originals.national.select(template_id="process_id", location="country"), uses))
    needs = met = pl.concat(seeds).unique()
    found = []
    while needs.height:
        found.append(_mixes_and_suppliers(originals, templates, needs))
        if mixes_for == "traded-copies":
            break
        needs = needs_of(found[-1], uses.filter(~pl.col("market_freight"))).unique()
        needs = needs.join(met, on=met.columns, how="anti")
        met = pl.concat([met, needs])
    return found


def _mixes_and_suppliers(originals: Originals, templates: pl.DataFrame, needs: pl.DataFrame) -> pl.DataFrame:
    copied = originals.geography.nearest(needs, originals.plain_markets, on=["product", "unit"])
    marketless = needs.join(copied, on="product", how="anti")
    in_markets = originals.market_suppliers.select(template_id="process_id", name="supplier_name")
    routes = templates.select("product", "name").unique()
    wanted = [copied.join(in_markets, on="template_id"), marketless.join(routes, on="product")]
    mixes = pl.concat([copied, marketless], how="diagonal").with_columns(
        kind=pl.lit("technology_mix"), name="technology mix for " + pl.col("product")
    )
    suppliers = production_copies(originals, pl.concat(wanted, how="diagonal"), templates)
    return pl.concat([mixes.select(_COLUMNS), suppliers])
