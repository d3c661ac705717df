"""The voyage that an import data set holds, carried over to the imports of the new markets."""

from typing import NamedTuple

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import share_of, total
from tradewind.places.geography import GLOBAL, ROW
from tradewind.regionalize.import_chains import import_chains
from tradewind.regionalize.local import local_markets
from tradewind.regionalize.originals import Originals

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
    imports, passed = import_chains(originals)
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
    unknown = options.filter(~pl.col("is_relayed")).join(others, on=_LEG, how="semi")
    chosen = _best(_best(pl.concat([known, unknown]), "destination_rank"), "is_relayed")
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
