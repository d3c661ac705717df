"""The voyage that an import data set holds, carried over to the imports of the new markets."""

from typing import NamedTuple

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import share_of, total
from tradewind.places.geography import GLOBAL, ROW
from tradewind.regionalize.local import local_markets
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.unfolding import unfold

ROUNDING = 1e-5
"""Shares that a database stores in single precision add up to 1 only this well."""
_LEG = ["process_key", "origin"]


class Voyages(NamedTuple):
    """For one unit that each trade market's `process_key` takes in."""

    parts: pl.DataFrame
    """The `amount` that passes through each import and exporter's market, by its `process_id`."""
    lost: pl.DataFrame
    """How much of each `origin`'s goods is `lost` on the way."""


def voyages(
    originals: Originals,
    markets: pl.DataFrame,
    origins: pl.DataFrame,
    selection: pl.DataFrame,
    coverage: Coverage,
) -> Voyages:
    """An import from that very origin counts first.

    Otherwise goods that stay within one original market's area make no voyage, and others take the mean of
    the imports to the consumer.
    """
    imports, passed = _chains(originals)
    served = markets.drop_nulls("hs").join(imports, on=["product", "unit"], how="semi")
    legs = served.filter(pl.col("location") != GLOBAL).join(origins, on=["hs", "location"])
    legs = legs.filter(pl.col("origin") != pl.col("location"))

    ladder = originals.geography.ladder({*legs["origin"], *legs["location"]}, (ROW, GLOBAL))
    start = ladder.select(origin="location", source="candidate", source_rank="rank")
    end = ladder.select("location", destination="candidate", destination_rank="rank")
    around = ladder.select("location", source="candidate", holds_consumer=True)
    options = (
        legs.join(imports, on=["product", "unit"])
        .join(start, on=["origin", "source"], how="left")
        .join(end, on=["location", "destination"], how="left")
        .join(around, on=["location", "source"], how="left")
    )
    known = _best(
        options.filter(pl.col("source_rank").is_not_null(), pl.col("holds_consumer").is_null()), "source_rank"
    )
    others = _across_markets(originals, legs).join(known, on=_LEG, how="anti")
    coverage.add(
        "mean voyage",
        "No import data set comes from this origin, so the mean of the others is taken. See freight.method.",
        others.select(subject="product"),
    )
    chosen = _best(pl.concat([known, options.join(others, on=_LEG, how="semi")]), "destination_rank")
    consumed = chosen.with_columns(pl.col("share") / pl.len().over(_LEG))

    weights = selection.filter(role="consumer").select("hs", "tonnes", location="country")
    weights = weights.with_columns(weight=share_of("tonnes", "hs").fill_nan(0))
    world = (
        consumed.drop("process_key")
        .join(weights, on=["hs", "location"])
        .join(served.filter(location=GLOBAL).select("product", "process_key"), on="product")
        .with_columns(pl.col("share") * pl.col("weight"))
    )
    taken = pl.concat(rows.select(*_LEG, "process_id", "share") for rows in (consumed, world))
    ways = taken.rename({"process_id": "import_id"}).join(passed, on="import_id")
    ways = ways.with_columns(pl.col("amount") * pl.col("share"))
    lost = taken.join(imports, on="process_id").with_columns(lost=pl.col("share") * pl.col("lost"))
    return Voyages(
        ways.group_by("process_key", "process_id").agg(total("amount")),
        lost.filter(pl.col("lost") > 0).group_by(_LEG).agg(total("lost")),
    )


def _chains(originals: Originals) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Imports, each followed back through other imports and the exporter's market.

    The first frame has each one's `source`, `destination` and what is `lost`. The second has the `amount`
    that passes through each `process_id` for one unit of each `import_id`.
    """
    imports, links = originals.steps.filter("is_import"), originals.import_suppliers
    ids = imports["process_id"]
    chains = unfold(ids, ids, originals.inputs.filter("is_passed")).rename({"market_id": "import_id"})
    ends, columns = chains.filter(~pl.col("is_inner")), chains.columns
    markets = originals.unfolded.select("is_inner", process_id="market_id", inner="process_id", part="amount")
    abroad = (
        ends.drop("is_inner")
        .join(markets, on="process_id")
        .with_columns(pl.col("amount") * pl.col("part"), process_id="inner")
    )
    whole = pl.concat([chains.join(markets, on="process_id", how="anti"), abroad.select(columns)])
    lost = whole.filter(~pl.col("is_inner")).group_by(process_id="import_id").agg(lost=total("amount") - 1)

    place = pl.coalesce("country", "location")
    sources = (
        ends.join(originals.processes.select("process_id", source=place), on="process_id")
        .sort("amount", "process_id", descending=True)
        .group_by(process_id="import_id")
        .agg(pl.first("source"))
    )
    # A leg that only another import of its own place takes is no voyage by itself.
    legs = links.join(
        imports.select("process_id", supplier_location="location"), on=["process_id", "supplier_location"]
    ).join(originals.market_suppliers, on="supplier_id", how="anti")
    described = (
        imports.join(legs, left_on="process_id", right_on="supplier_id", how="anti")
        .join(sources, on="process_id")
        .join(lost, on="process_id", how="left")
        .select(
            "process_id",
            "product",
            "unit",
            lost=pl.when(pl.col("lost") > ROUNDING).then("lost").otherwise(0.0),
            # Gas that is evaporated in the buying country does not come from there.
            source=pl.when(pl.col("source") != place).then("source"),
            destination=place,
        )
    )
    return described, whole.filter("is_inner").drop("is_inner")


def _best(options: pl.DataFrame, rank: str) -> pl.DataFrame:
    """The nearest options of each leg, or all where none is near."""
    return options.filter(pl.col(rank).eq_missing(pl.col(rank).min().over(_LEG)))


def _across_markets(originals: Originals, legs: pl.DataFrame) -> pl.DataFrame:
    places = pl.concat(
        [legs.select("product", "unit", location=end) for end in ("origin", "location")]
    ).unique()
    homes = local_markets(originals, places).select("product", "location", "template_id").unique()
    both = legs.join(homes, on=["product", "location"], how="left").join(
        homes.select("product", origin="location", left_id="template_id"),
        on=["product", "origin"],
        how="left",
    )
    return both.filter(pl.col("template_id").ne_missing(pl.col("left_id")))
