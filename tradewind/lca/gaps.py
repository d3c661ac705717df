"""Flows that a category seems meant to characterize, and does not."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.lca.compartments import medium
from tradewind.places.in_names import named_places

_CATEGORY = ["method", "category"]
_PAIR = [*_CATEGORY, "flow_id"]
# Methods leave these out on purpose: phosphate in the sea does nothing to fresh water.
_SET_APART = r"(?i)long.term|ocean|\bsea\b|saline|stratosphere|indoor|^water, (salt|in air)"
# `Octane, octadecafluoro-` is another substance than octane, and not a kind of it.
_DERIVATIVE = r", .*(fluor|chlor|brom|-,|-$)"


def find_gaps(rows: pl.DataFrame, matched: pl.DataFrame, flows: pl.DataFrame) -> pl.DataFrame:
    """Each `flow_id` without a factor in a category, with the `similar` flow that has one there.

    That is the same substance in the same medium. For a flow that the method knows in no category, it may
    also be a wider or a narrower name, as `Methane` and `Methane, fossil` are.
    """
    found = matched.select(_PAIR).unique()
    counts = pl.col("factor") != 0
    by_id = matched.filter(counts).select(_PAIR).unique().join(flows, on="flow_id")
    by_name = rows.filter(counts).drop_nulls("flow").rename({"flow": "name"})
    known = _described(
        pl.concat(some.select(*_CATEGORY, "name", "compartment") for some in (by_id, by_name)).unique()
    )
    known = known.select(
        *_CATEGORY,
        "whole",
        "stem",
        their_medium="medium",
        similar=pl.concat_str("name", pl.format("({})", "compartment"), separator=" ", ignore_nulls=True),
    )
    ours = _described(flows.filter(~pl.format("{} {}", "name", "compartment").str.contains(_SET_APART)))
    strangers = ours.join(found, on="flow_id", how="anti")
    ways = [(ours, "whole", "whole"), (strangers, "whole", "stem"), (strangers, "stem", "whole")]
    pairs = pl.concat(
        some.join(known, left_on=own, right_on=theirs)
        .filter((pl.col("medium") == pl.col("their_medium")).fill_null(True))
        .select(*_PAIR, "similar", way=way)
        for way, (some, own, theirs) in enumerate(ways)
    )
    gaps = pairs.join(found, on=_PAIR, how="anti").sort(*_PAIR, "way", "similar")
    return gaps.unique(_PAIR, keep="first", maintain_order=True).drop("way")


def count_gaps(gaps: pl.DataFrame, categories: pl.DataFrame, flows: pl.DataFrame, coverage: Coverage) -> None:
    named = gaps.join(categories, on="category_key").join(flows, on="flow_id")
    coverage.add(
        "gap in a category",
        "The category has a factor for a flow like this one and none for this one, which counts for nothing.",
        named.select(subject=pl.format("{}: {}: {} ({})", *_CATEGORY, "name", "compartment")),
    )


def _described(flows: pl.DataFrame) -> pl.DataFrame:
    places = named_places(flows["name"])
    substance = pl.col("name").replace(places["name"], places["substance"]).str.to_lowercase()
    spelt = substance.str.replace_all("sulph", "sulf").str.replace_all("aluminum", "aluminium")
    stem = spelt.str.replace(", .*", "")
    media = flows.select("compartment").unique().with_columns(medium=medium())
    return flows.join(media, on="compartment", how="left").with_columns(
        whole=spelt.str.replace_all(r"[\s,_-]", ""),
        stem=pl.when(spelt.str.contains(_DERIVATIVE))
        .then(spelt)
        .otherwise(stem)
        .str.replace_all(r"[\s,_-]", ""),
    )
