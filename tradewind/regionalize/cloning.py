"""National copies. A copy is only a row, a template and a country; its exchanges come later from joins."""

from typing import Literal, NamedTuple

import polars as pl

from tradewind.coverage import Coverage
from tradewind.national.routes import national_routes, overruled
from tradewind.places.geography import ROW
from tradewind.regionalize.country_routes import country_routes
from tradewind.regionalize.ids import with_ids
from tradewind.regionalize.kinds import GROUP, PROVINCES, is_assembled
from tradewind.regionalize.local import NEED, local_markets, provincial_shares
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.routes import RouteShares, route_shares, route_templates
from tradewind.regionalize.water import water_supplies
from tradewind.tables.national import NATIONAL_ROUTES
from tradewind.tables.system import COPIES

MixesFor = Literal["every-use", "traded-copies"]
_ROUTE = ["product", "name", "location"]
_COLUMNS = ["kind", "name", "product", "location", "template_id", "template_rule"]


class Clones(NamedTuple):
    """The tables of these names."""

    copies: pl.DataFrame
    routes: pl.DataFrame
    country_routes: pl.DataFrame
    national_routes: pl.DataFrame


def clone(
    originals: Originals,
    traded: pl.DataFrame,
    selection: pl.DataFrame,
    non_traded: pl.Series,
    coverage: Coverage,
    *,
    shares_from: RouteShares = "nearest",
    mixes_for: MixesFor = "every-use",
    given: pl.DataFrame | None = None,
) -> Clones:
    """A study without any trade is left as it is. `given` has the study's own shares, as GIVEN_SHARES."""
    if traded.is_empty():
        non_traded = non_traded.clear()
    templates = route_templates(originals, pl.concat([traded["product"], non_traded]), coverage)
    of_traded = templates.join(traded, on="product", how="semi", maintain_order="left")
    of_others = templates.join(traded, on="product", how="anti", maintain_order="left")

    producers = traded.join(selection.filter(role="producer").select("hs", location="country"), on="hs")
    wanted = producers.join(of_traded.select("product", "name").unique(), on="product")
    national = production_copies(originals, wanted, of_traded)
    copies = pl.concat([national, *_used_mixes(originals, of_others, national, mixes_for, given)])

    assembled = copies.filter(is_assembled())
    shared = pl.concat(
        [of_traded, of_others.join(assembled, on="product", how="semi", maintain_order="left")]
    )
    routes = route_shares(originals, shared, shares_from, coverage)
    places = [frame.select("product", "location") for frame in (assembled, producers)]
    nearest, alike = (places, [places[0].clear()]) if shares_from == "nearest" else (places[:1], places[1:])
    by_country = country_routes(originals, routes, pl.concat(nearest), pl.concat(alike), coverage)
    overruling = NATIONAL_ROUTES.empty()
    if given is not None:
        overruling = national_routes(given, routes, by_country, coverage)
        by_country = overruled(by_country, overruling)
    has_share = (pl.col("kind") == "production") & pl.col("product").is_in(routes["product"].implode())
    used = pl.concat(
        [copies.filter(~has_share), copies.filter(has_share).join(by_country, on=_ROUTE, how="semi")]
    )
    coverage.add(
        "fallback template",
        "It exists for neither the country, a region around it, RoW nor GLO; the largest one was copied.",
        used.filter(template_rule="fallback").select(subject="name"),
    )
    aggregated = originals.processes.filter("aggregated").select(template_id="process_id")
    coverage.add(
        "aggregated template",
        "It has no supply chain to relink and no place for its emissions, so its copies all score alike.",
        used.join(aggregated, on="template_id").select(subject="name"),
    )
    return Clones(COPIES.conform(with_ids(copies)), routes, by_country, overruling)


def production_copies(originals: Originals, wanted: pl.DataFrame, templates: pl.DataFrame) -> pl.DataFrame:
    """A template for each wanted `product`, `name` and `location`."""
    route, wanted = ["product", "name"], wanted.select(_ROUTE)
    chosen = originals.geography.nearest(wanted, templates, on=route)
    emptied = originals.steps.filter("is_emptied").select("process_id", template_id="process_id")
    if (hollow := chosen.join(emptied, on="template_id", how="semi")).height:
        # The recipe of an emptied original now lies in its model region.
        filled = templates.join(emptied, on="process_id", how="anti", maintain_order="left")
        better = originals.geography.nearest(hollow.select(_ROUTE), filled, on=route)
        chosen = chosen.update(better.filter(pl.col("template_rule").is_in(["own", "region"])), on=_ROUTE)
    shares = provincial_shares(originals, wanted).sort("share", "process_id", descending=True)
    largest = shares.group_by(_ROUTE).agg(
        template_id=pl.first("process_id"), template_rule=pl.lit(PROVINCES), is_alone=pl.len() == 1
    )
    if largest["is_alone"].any():
        # The province itself would draw water at another factor than its country's buyers return it.
        is_water = pl.col("product").is_in(water_supplies(originals)["product"].implode())
        rule = pl.when("is_alone", is_water).then(pl.lit("own")).otherwise("template_rule")
        largest = largest.with_columns(template_rule=rule)
    return chosen.update(largest, on=_ROUTE).with_columns(kind=pl.lit("production")).select(_COLUMNS)


def _used_mixes(
    originals: Originals,
    templates: pl.DataFrame,
    national: pl.DataFrame,
    mixes_for: MixesFor,
    given: pl.DataFrame | None,
) -> list[pl.DataFrame]:
    """Technology mixes and their suppliers, found by following demand, so that none needs pruning."""
    products = templates.select("product", "unit").unique()
    uses = (
        originals.inputs.filter(~pl.col("is_own"))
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
        found.append(_mixes_and_suppliers(originals, templates, needs, given))
        if mixes_for == "traded-copies":
            break
        needs = needs_of(found[-1], uses.filter(~pl.col("market_freight"))).unique()
        needs = needs.join(met, on=met.columns, how="anti")
        met = pl.concat([met, needs])
    return found


def _mixes_and_suppliers(
    originals: Originals, templates: pl.DataFrame, needs: pl.DataFrame, given: pl.DataFrame | None
) -> pl.DataFrame:
    """A plain market is copied. A mix for anything else is assembled from the country's routes."""
    nested = originals.market_suppliers.filter("supplier_is_market")["process_id"].implode()
    is_plain = (pl.col("template_rule") != PROVINCES) & ~pl.col("template_id").is_in(nested)
    if given is not None:
        place = pl.struct("product", "location")
        is_plain &= ~place.is_in(given.select(place).to_series().implode())
    found = local_markets(originals, needs).select(*NEED, "template_id", "template_rule").unique()
    marketless = needs.join(found, on="product", how="anti")
    copied, grouped = (
        found.filter(is_plain),
        found.filter(~is_plain).with_columns(template_rule=pl.lit(GROUP)),
    )

    in_markets = originals.market_suppliers.select(template_id="process_id", name="supplier_name")
    # A step needs the routes upstream of it, which no market lists.
    with_steps = copied.join(originals.steps.filter(~pl.col("is_import")), on="product", how="semi")
    whole = pl.concat([frame.select(NEED) for frame in (marketless, grouped, with_steps)])
    wanted = [
        copied.join(in_markets, on="template_id"),
        whole.join(templates.select("product", "name").unique(), on="product"),
    ]
    mixes = pl.concat([copied, grouped, marketless], how="diagonal").with_columns(
        kind=pl.lit("technology_mix"), name="technology mix for " + pl.col("product")
    )
    suppliers = production_copies(originals, pl.concat(wanted, how="diagonal"), templates)
    return pl.concat([mixes.select(_COLUMNS), suppliers])
