"""Matching a model's lines to a store. A doubt is a fault or a remark, never a silent guess."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from tradewind.errors import suggestion
from tradewind.lca.factor_units import WATER, water_m3
from tradewind.lca.finder import why_unscored
from tradewind.model.catalog import Catalog, UnclearItemError
from tradewind.model.faults import MOST_EXPLAINED, Faults
from tradewind.model.freight import Network, deliveries
from tradewind.model.nesting import check_circles
from tradewind.model.suppliers import choose_offers, parts_of, route_mixes
from tradewind.places.geography import Geography
from tradewind.tables.inventory import UNSCORED
from tradewind.units import converts_to, kind, measured_in, ratio, why_not

_ITEM = ["item", "compartment"]
_REQUEST = [*_ITEM, "location", "origin"]
_MEANING = dict.fromkeys((*_ITEM, "kind", "target", "written_place", "doubt"), pl.String) | {
    "choice": pl.Int32,
    "choices": pl.Int32,
}


@dataclass(frozen=True)
class Background:
    """What a store offers to a model."""

    processes: pl.DataFrame
    flows: pl.DataFrame
    """The inventory's, and those that only a method has, each of which `is_spare`."""
    commodities: pl.DataFrame
    routes: pl.DataFrame
    """The `share` of each route by `product`, `name` and `location`."""
    geography: Geography
    load_network: Callable[[], Network]
    """Only a line with an origin needs it."""
    unscored: pl.DataFrame = field(default_factory=UNSCORED.empty)

    @cached_property
    def catalog(self) -> Catalog:
        return Catalog(self.processes, self.flows, self.commodities)

    @cached_property
    def mixes(self) -> pl.DataFrame:
        return route_mixes(self.processes, self.routes)

    @cached_property
    def network(self) -> Network:
        return self.load_network()


@dataclass(frozen=True)
class Matched:
    lines: pl.DataFrame
    """Each `line` with its `inner` model or its `request` and `match`, and its `quantity` of that."""
    matches: pl.DataFrame
    """In the order of `match`. A code's `request` has one for each product, of which `choice` 0 is used."""
    parts: pl.DataFrame
    """The `amount` of each `process_key` in one unit of a `match`, and whether that `is_freight`."""


def match_lines(lines: pl.DataFrame, background: Background, faults: Faults) -> Matched:
    """Raises all faults together, those that `faults` holds already too."""
    lines = _with_places(lines.drop_nulls("item").with_row_index("line"), background.catalog, faults)
    lines, meanings = _with_meanings(lines, background, faults)
    uses = lines.drop_nulls("inner")
    check_circles(uses, faults)
    _check_uses(uses, faults)

    asking = lines.filter(pl.col("inner").is_null(), "is_placed")
    requests = asking.group_by(_REQUEST, maintain_order=True).agg("row").with_row_index("request")
    wanted = requests.drop("row").join(meanings, on=_ITEM, nulls_equal=True, maintain_order="left_right")
    matches = _matches(wanted, background)
    matches = _without_faults(matches, requests["row"], faults).with_row_index("match")

    used = matches.filter(choice=0).select(
        *_REQUEST[:2], "request", "match", "matched", "mass_kg", "is_water", matched_unit="unit"
    )
    asked = asking.select("line", *_REQUEST).join(requests.drop("row"), on=_REQUEST, nulls_equal=True)
    found = asked.select("line", "request").join(used.drop(_ITEM), on="request")
    lines = lines.join(found, on="line", how="left", maintain_order="left").with_columns(quantity=quantity())
    _check_units(lines, faults)
    faults.raise_any()
    return Matched(lines.drop("is_placed", "mass_kg", "matched"), *_with_parts(matches, background))


def quantity() -> pl.Expr:
    """A line's `amount` in its `matched_unit`, of which one weighs `mass_kg`."""
    by_mass = measured_in("unit", "kg") / pl.when(pl.col("mass_kg") > 0).then("mass_kg")
    is_own = pl.col("unit").is_null() | pl.col("matched_unit").is_null()
    as_water = pl.when("is_water").then(water_m3("unit") / water_m3("matched_unit"))
    return pl.col("amount") * pl.coalesce(
        pl.when(is_own).then(1.0), ratio("unit", "matched_unit"), by_mass, as_water
    )


def _with_places(lines: pl.DataFrame, catalog: Catalog, faults: Faults) -> pl.DataFrame:
    lines = lines.with_columns(is_placed=True)
    for column in ("location", "origin"):
        codes = {text: catalog.place(text) for text in lines[column].drop_nulls().unique()}
        code = pl.col(column).replace_strict(codes, default=None, return_dtype=pl.String)
        is_unknown = code.is_null() & pl.col(column).is_not_null()
        cause = pl.format(f"the {column} '{{}}' is no known place; write a code such as DE", column)
        faults.add_each(lines, pl.when(is_unknown).then(cause))
        lines = lines.with_columns(code.alias(column), is_placed=pl.col("is_placed") & ~is_unknown)
    return lines


def _with_meanings(
    lines: pl.DataFrame, background: Background, faults: Faults
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The lines with their `inner` model, if they name one, and a row for each target of the other items."""
    catalog, names = background.catalog, lines["model"].unique(maintain_order=True).to_list()
    models = {name.lower(): name for name in names} | {name: name for name in names}
    ids = catalog.ids_among(lines["item"].unique())
    rows, inner, unmatched = [], {}, 0
    items = lines.group_by(_ITEM, maintain_order=True).agg("row", pl.col("model").unique())
    for item, compartment, at, owners in items.iter_rows():
        model = None if compartment else models.get(item) or models.get(item.lower())
        try:
            meaning = catalog.meaning(item, compartment, ids)
        except UnclearItemError as unclear:
            faults.add(at, str(unclear), unclear.candidates)
            continue
        # A file may well be named after the product that it buys.
        if meaning and model and owners != [model]:
            faults.add(at, f"{item!r} is both a model and an item of the store; give the model another name")
        elif meaning:
            about = (meaning.place, meaning.doubt)
            rows += [
                (item, compartment, meaning.kind, target, *about, choice, len(meaning.targets))
                for choice, target in enumerate(meaning.targets)
            ]
        elif model:
            inner[item] = model
        elif not compartment and (why := why_unscored(background.unscored, item)):
            faults.add(at, why)
        else:
            unmatched += 1
            near = catalog.near(item, compartment) if unmatched <= MOST_EXPLAINED else []
            what = "elementary flow" if compartment else "product, process, HS code, model or flow"
            hint = suggestion(item, set(names) - set(owners)) + " The nearest are:" * bool(near)
            faults.add(at, f"{item!r} matches no {what}.{hint}", near)
    named = pl.col("item").replace_strict(inner, default=None, return_dtype=pl.String)
    lines = lines.with_columns(inner=pl.when(pl.col("compartment").is_null()).then(named))
    return lines, pl.DataFrame(rows, _MEANING, orient="row")


def _matches(wanted: pl.DataFrame, background: Background) -> pl.DataFrame:
    written, location = pl.col("written_place"), pl.col("location")
    # A process's place is where it is, so with an origin or location beside it, it is that origin.
    is_origin = (pl.col("kind") == "name") & written.is_not_null() & (written != location).fill_null(False)
    wanted = wanted.with_columns(origin=pl.coalesce("origin", pl.when(is_origin).then(written)))
    wanted = wanted.with_columns(location=pl.coalesce(location, written))
    is_flow = pl.col("kind") == "flow"
    bought = choose_offers(
        wanted.filter(~is_flow), background.processes, background.mixes, background.geography
    )
    flows = background.flows.select(
        "name", "unit", "is_spare", target="flow_id", detail=pl.col("compartment").replace("", None)
    )
    emitted = wanted.filter(is_flow).join(flows, on="target").with_columns(rule=pl.lit("exact"))
    both = pl.concat([bought.with_columns(detail="offer_location"), emitted], how="diagonal")
    label = pl.coalesce(pl.format("{} [{}]", "name", "detail"), "name")
    is_water = pl.coalesce("product", "name").str.replace("(?i)^tap ", "").str.contains(WATER)
    return both.with_columns(matched=label, is_water=is_water).sort("request", "choice", "offer")


def _without_faults(matches: pl.DataFrame, rows: pl.Series, faults: Faults) -> pl.DataFrame:
    has_origin, written = pl.col("origin").is_not_null(), pl.col("written_place")
    cause = (
        pl.when((written != pl.col("location")) & written.ne_missing(pl.col("origin")))
        .then(pl.format("'{}' names a place, and the line gives another", "item"))
        .when(has_origin, kind="flow")
        .then(pl.lit("an emission has a location, but no origin"))
        .when(has_origin, "is_market")
        .then(
            pl.format(
                "an origin needs a producer, and '{}' is a market; name a product, or leave the origin empty",
                "name",
            )
        )
        .when(pl.col("origin") != pl.col("offer_location"), kind="id")
        .then(pl.format("'{}' is the id of {}, which is not in the origin {}", "item", "matched", "origin"))
    )
    matches = matches.with_columns(cause=cause, is_tied=pl.len().over("request", "choice") > 1)
    used = matches.filter(choice=0)
    for request, text in used.filter(~pl.col("is_tied")).select("request", "cause").drop_nulls().iter_rows():
        faults.add(rows[request], text)
    candidate = pl.format(
        "{}  {}  ({}; {} of {})",
        pl.col("process_id").fill_null(""),
        "matched",
        "offer_kind",
        "unit",
        "product",
    )
    ties = used.filter("is_tied").group_by("request", "item", "place").agg(candidate.sort())
    for request, item, place, candidates in ties.iter_rows():
        where, way = (f" for {place}", "the id") if place else ("", "a location, or the id")
        faults.add(
            rows[request],
            f"{item!r} fits {len(candidates):,} processes{where}; give {way} of one:",
            candidates,
        )
    return matches.filter(pl.col("cause").is_null(), ~pl.col("is_tied")).drop("cause", "is_tied")


def _check_uses(uses: pl.DataFrame, faults: Faults) -> None:
    is_measured = pl.col("unit").is_not_null() & ~(
        converts_to("unit", ["unit"]) & (measured_in("unit", "unit") == 1)
    )
    cause = "the amount of the model '{}' says how many times it is used, so leave its unit ({}) empty"
    faults.add_each(uses, pl.when(is_measured).then(pl.format(cause, "inner", "unit")))
    cause = "the model '{}' has no origin; give that on its own lines"
    faults.add_each(uses, pl.when(pl.col("origin").is_not_null()).then(pl.format(cause, "inner")))


def _check_units(lines: pl.DataFrame, faults: Faults) -> None:
    unfit = lines.filter(pl.col("quantity").is_null(), pl.col("amount").is_not_null())
    is_mass = kind("unit") == "kg"
    groups = unfit.group_by("item", "unit", "matched_unit", is_mass.alias("is_mass")).agg("row")
    for item, unit, own, by_mass, rows in groups.iter_rows():
        unknown = ", and its mass is unknown" * by_mass
        faults.add(rows, f"{item!r} is measured in {own}: {why_not(unit, own)}{unknown}")
    faults.add_each(lines, pl.when(pl.col("quantity").is_infinite()).then(pl.lit("the amount is too large")))


def _with_parts(matches: pl.DataFrame, background: Background) -> tuple[pl.DataFrame, pl.DataFrame]:
    goods = parts_of(matches.drop_nulls("offer"), background.mixes).with_columns(is_freight=False)
    shipments = matches.drop_nulls(["offer", "origin", "location"])
    if shipments.is_empty():
        text = pl.lit(None, pl.String)
        return matches.with_columns(way=text, km=pl.lit(None, pl.Float64), freight_gap=text), goods
    freight, hauls = deliveries(shipments, background.network)
    parts = pl.concat([goods, freight.with_columns(is_freight=True)])
    return matches.join(hauls, on="match", how="left", maintain_order="left"), parts.sort(
        "match", "process_key", "amount"
    )
