"""Where to buy: each origin is scored as the line of a model that names it."""

import logging
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import polars as pl

from tradewind.errors import TradewindError
from tradewind.lca.contributions import summed
from tradewind.lca.finder import why_unscored
from tradewind.model.catalog import UnclearItemError
from tradewind.model.faults import Faults
from tradewind.model.remarks import remarks_on
from tradewind.model.scoring import Floats, Scored
from tradewind.places.geography import ROW
from tradewind.report.source import Sourcing, best_of, source_page
from tradewind.tables.trade import PRODUCTION, SELECTION
from tradewind.units import measured_in

from ...files.targets import check_target, write_text
from ..assessment import analysed_labels, with_category
from ..provenance import sources_of
from ..reader import Categories, Reader
from ..sheets import is_workbook, sourced_workbook, write_workbook
from ..warnings import warnings_of
from .background import background_of, market_supplies, score_lines, stored

_CANDIDATES, _PURCHASES_TRIED, _ORIGINS_OFFERED = 12, 200, 3
_ROUNDING = 1e-9
_ON_WASTE = (
    "This is a waste. Tables and reports score sending one unit to be treated in the origin. CSV, JSON and "
    "Python have the opposite sign, as `tradewind product` does, so there the highest score is the best."
)
_RECIPES = {"own": "own", "provinces": "own", "country": "own", "region": "regional", "fallback": "unrelated"}


def sourcing(reader: Reader, text: str, to: str, category: str | None) -> Sourcing:
    background, chosen = background_of(reader), reader.category(category)
    key, (product, notes) = chosen["category_key"], _product(reader, text)
    place = background.catalog.place(to)
    if place is None or not background.geography.country_of(place):
        raise TradewindError(f"{to!r} is no country. Give a code such as DE, or a country's name.")
    producers = _producers(reader, [product])
    wanted = pl.DataFrame({"product": product, "location": place, "origin": [None, *producers["origin"]]})
    sign = producers["sign"][0]
    scored = _scored(reader, wanted.with_columns(amount=sign, unit=pl.lit(None, pl.String)))
    lines = scored.lines(key)
    today, each = lines.row(0, named=True), sign * scored.per_unit[:, lines["match"].to_numpy()]
    remarks = remarks_on(lines, scored.emitted, reader.categories)
    supplies = market_supplies(reader, lines["offer"].head(1), key).with_columns(pl.col("score") * sign)
    shares = supplies.group_by("origin").agg(share_today=pl.col("amount").sum() / supplies["amount"].sum())
    origins = (
        lines.with_columns(worse_in=_worse_in(each, each[:, :1], reader.categories))
        .slice(1)
        .join(producers.drop("hs"), on=["product", "origin"])
        .join(shares, on="origin", how="left")
        .sort("score", "origin")
        .with_columns(pl.col("share_today").fill_null(0), mix=today["score"])
    )
    best = each[:, best_of(origins)["line"]]
    shown = origins.select(
        "origin", (pl.col("score") - pl.col("freight")).alias("production"), "freight", "score", "mix",
        _change("score").alias("against_mix"), "share_today", "output_tonnes", "certainty", "estimated",
        "share_low", "share_high", "basis", "recipe", "way", "km", "worse_in", note="freight_gap",
    )  # fmt: skip
    shown = with_category(shown, chosen).with_columns(
        product=pl.lit(product), per=pl.lit(today["matched_unit"])
    )
    categories = reader.categories.drop("category_key").with_columns(mix=each[:, 0], best=best)
    notes += remarks["note"].unique(maintain_order=True).to_list()
    if supplies.height and today["hs"]:
        notes.append(_on_mix(today["score"], supplies, chosen["unit"]))
    if sign < 0:
        notes.append(_ON_WASTE)
    if not today["hs"]:
        notes.append("The store has no trade in this product, so it may be one that is never shipped.")
    gaps = warnings_of(reader, [scored.demand("")], reader.categories.to_dicts())
    notes += [f"Warning: {sentence}" for sentence in gaps]
    about = (chosen, today["matched_unit"], today["matched"], today["score"])
    return Sourcing(
        product, place, *about, shown, categories.with_columns(against_mix=_change("best")), notes, sign
    )


def better_origins(reader: Reader, purchases: pl.DataFrame, per_unit: Floats, category: dict) -> pl.DataFrame:
    """For each purchase of a traded product, the few origins that would cut its score most."""
    key, total = category["category_key"], purchases["score"].sum()
    from_market = pl.col("offer_kind") == "consumption_market"
    has_buyer = pl.col("kind").is_in(["product", "hs"]) | pl.col("origin").is_not_null() | from_market
    groups = (
        purchases.filter(has_buyer, pl.col("hs").is_not_null())
        .with_columns(location=pl.coalesce("location", pl.when(from_market).then("offer_location")))
        .drop_nulls("location")
        .group_by(
            "product", "location", "offer", now=pl.col("origin").fill_null("today's mix"), maintain_order=True
        )
        .agg(
            pl.col("row", "matched_unit").first(),
            before=pl.col("match").first(),
            direction=pl.col("output_amount").first().sign(),
            amount=pl.col("quantity").sum(),
            score_now=pl.col("score").sum(),
        )
        .filter(pl.col("amount") * pl.col("direction") > 0)
        .sort(-pl.col("score_now").abs(), "row")
    )
    if groups.height > _PURCHASES_TRIED:
        sentence = "Other origins were tried for the %s largest of %s purchases."
        logging.getLogger("tradewind").warning(sentence, _PURCHASES_TRIED, f"{groups.height:,}")
        groups = groups.head(_PURCHASES_TRIED)
    producers = _producers(reader, groups["product"]).filter(
        pl.col("origin") != ROW, pl.col("output_tonnes").ne_missing(0)
    )
    options = groups.join(producers, on="product", maintain_order="left_right")
    after = before = per_unit[:, options["before"].to_numpy()]
    gaps = pl.lit(None, pl.String)
    if options.height:
        scored = _scored(reader, options.with_columns(unit="matched_unit", amount=1.0))
        lines = scored.described
        after, gaps = (
            scored.per_unit[:, lines["match"].to_numpy()] * lines["quantity"].to_numpy(),
            lines["freight_gap"],
        )
    saving, direction = pl.col("score_now") - pl.col("score"), options["direction"].to_numpy()
    better = (
        options.with_columns(
            score=pl.col("amount") * pl.Series(after[key]),
            worse_in=_worse_in(direction * after, direction * before, reader.categories),
            note=gaps,
        )
        .filter(saving > _ROUNDING * pl.col("score_now").abs())
        .sort(-saving, "row", "origin")
        .filter(pl.int_range(pl.len()).over("row", "before") < _ORIGINS_OFFERED)
    )
    tonnes = pl.col("amount").abs() * pl.col("tonnes_each")
    return better.select(
        "row", "product", "amount", pl.col("matched_unit").alias("unit"), "location", "now", "origin",
        "score_now", "score", saving.alias("saving"),
        (saving / abs(total) if total else pl.lit(None, pl.Float64)).alias("share"), "output_tonnes",
        (tonnes / pl.col("output_tonnes").replace(0, None)).alias("of_output"),
        "certainty", "estimated", "recipe", "worse_in", "note",
    )  # fmt: skip


def write_sourcing(file: Path, reader: Reader, found: Sourcing, *others: Sourcing) -> None:
    """A page is of one category, and a workbook also holds the `others`."""
    check_target(file, ".html", ".xlsx")
    if not is_workbook(file):
        write_text(file, source_page(found, sources_of(reader.snapshot, reader.scenario)))
        return
    each = (found, *others)
    best = (
        one.categories.with_columns(
            origin=pl.lit(one.best["origin"]), best_in=pl.lit(one.category["category"]), per=pl.lit(one.per)
        )
        for one in each
    )
    sheets = {"origins": pl.concat(one.origins for one in each), "best origin": pl.concat(best)}
    write_workbook(file, sourced_workbook(reader.snapshot, reader.scenario, sheets, notes_of(each)))


def sourcings(reader: Reader, text: str, to: str, category: Categories) -> list[Sourcing]:
    return [sourcing(reader, text, to, label) for label in analysed_labels(reader, category)]


def notes_of(each: Iterable[Sourcing]) -> list[str]:
    return list(dict.fromkeys(note for one in each for note in one.notes))


def _change(column: str) -> pl.Expr:
    return (pl.col(column) - pl.col("mix")) / pl.col("mix").abs().replace(0, None)


def _on_mix(score: float, supplies: pl.DataFrame, unit: str) -> str:
    rest = score - np.average(supplies["score"].to_numpy(), weights=supplies["amount"].to_numpy())
    if abs(rest) <= _ROUNDING * abs(score):
        return "Today's mix counts no freight or losses of its own. An origin has freight by route."
    return (
        f"Of today's mix, {rest:.4g} {unit} is the market's own freight and losses. "
        "An origin has freight by route in their place."
    )


def _product(reader: Reader, text: str) -> tuple[str, list[str]]:
    catalog = background_of(reader).catalog
    made = background_of(reader).mixes["product"].unique().sort()
    try:
        meaning = catalog.meaning(text.strip(), None, ())
    except UnclearItemError:
        meaning = None
    if meaning and meaning.kind in ("product", "hs") and not meaning.place:
        product, *others = meaning.targets
        if product not in made:
            raise TradewindError(_without_origins(reader, product))
        note = f"The code also stands for: {'; '.join(others)}."
        return product, [note] * bool(others)
    if not meaning and (why := why_unscored(background_of(reader).unscored, text)):
        raise TradewindError(why)
    near = [label.removesuffix("  (product)") for label in catalog.near(text, None)]
    near = [label for label in near if label in made or "(HS code" in label][:_CANDIDATES]
    listed = "".join(f"\n  {label}" for label in near)
    raise TradewindError(
        f"No regionalized product is called {text!r}." + f" The nearest are:{listed}" * bool(near)
    )


def _without_origins(reader: Reader, product: str) -> str:
    has_copies = (reader.processes.filter(product=product)["kind"] != "original").any()
    instead = (
        f'`tradewind product "{product}"` compares its countries, without freight'
        if has_copies
        else f'`tradewind search "{product}"` lists its data sets, which `tradewind lca --compare` compares'
    )
    return (
        f"{product!r} is not regionalized by trade, so the store has no origins to compare. {instead}. "
        "If it is traded, give it an HS code in the table `regionalize.commodities` and run the study again."
    )


def _producers(reader: Reader, products: "pl.Series | list[str]") -> pl.DataFrame:
    """Each `origin` of those products, with its yearly output and what that and its `recipe` rest on."""
    copies = background_of(reader).mixes.filter(
        pl.col("product").is_in(pl.Series(products, dtype=pl.String).implode())
    )
    main = copies.sort("product", "location", -pl.col("share"), "name").unique(
        "offer", keep="first", maintain_order=True
    )
    outputs = (
        stored(reader, SELECTION)
        .filter(role="producer")
        .select("hs", origin="country", output_tonnes="tonnes")
    )
    bases = (
        stored(reader, PRODUCTION)
        .filter(pl.col("country") != ROW)
        .select("hs", "estimated", "share_low", "share_high", origin="country", basis="source")
    )
    described = main.select(
        "product",
        "hs",
        origin="location",
        sign=pl.col("output_amount").sign(),
        recipe=pl.col("template_rule").replace_strict(_RECIPES, default="world"),
        tonnes_each=pl.coalesce(measured_in("unit", "kg"), "mass_kg") / 1000,
    )
    for facts in (outputs, bases):
        described = described.join(facts, on=["hs", "origin"], how="left", maintain_order="left")
    if reader.scenario:
        tonnes = (pl.col("production_volume") * pl.col("mass_kg") / 1000).alias("output_tonnes")
        made = copies.select("product", tonnes, origin="location").drop_nulls()
        described = described.update(
            summed(made, ["product", "origin"], "output_tonnes"), on=["product", "origin"]
        )
    low, high = (
        (100 * pl.col(name)).round(2).round_sig_figs(2).cast(pl.String).str.strip_suffix(".0")
        for name in ("share_low", "share_high")
    )
    estimate = pl.format("estimated, {}% to {}% of the world", low, high).fill_null("estimated")
    return described.with_columns(
        certainty=pl.when("estimated").then(estimate).when(~pl.col("estimated")).then(pl.lit("reported"))
    )


def _scored(reader: Reader, wanted: pl.DataFrame) -> Scored:
    blank = dict.fromkeys(("compartment", "stage"), pl.lit(None, pl.String))
    lines = wanted.select(
        "amount",
        "unit",
        "location",
        "origin",
        item="product",
        row=pl.int_range(pl.len()) + 1,
        model=pl.lit(""),
        **blank,
    )
    return score_lines(reader, lines, Faults("The origins"))


def _worse_in(scores: Floats, others: Floats, categories: pl.DataFrame) -> pl.Series:
    """For each column, the categories in which it lies above the other."""
    label = pl.format("{}: {}", "method", "category") if categories["method"].n_unique() > 1 else "category"
    names = categories.select(label).to_series().to_numpy()
    is_worse = scores - others > _ROUNDING * np.abs(others)
    return pl.Series(["; ".join(names[marks]) or None for marks in is_worse.T], dtype=pl.String)
