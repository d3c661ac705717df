"""What a reader of a model's score has to know about each line."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.model.emissions import Emitted
from tradewind.places.geography import GLOBAL, ROW
from tradewind.units import kind

_REMARK = {"line": pl.UInt32, "topic": pl.String, "note": pl.String, "fallback": pl.Boolean}
_MOST_NAMED = 6
_SEVERAL = "several products"


def remarks_on(lines: pl.DataFrame, emitted: Emitted, categories: pl.DataFrame) -> pl.DataFrame:
    """A row for each `line` and `topic`. With a `fallback`, something stands in for what was asked.

    `lines` have the columns of their matches, and the `low` and `high` scores of a code's products.
    """
    rule, origin, location = pl.col("rule"), pl.col("origin"), pl.col("location")
    is_bought = pl.col("offer").is_not_null()
    has_origin, is_near = origin.is_not_null(), ~rule.is_in(["exact", "no location", "unrelated"])
    low, high = (
        pl.col(name).round_sig_figs(4).cast(pl.String).str.strip_suffix(".0") for name in ("low", "high")
    )
    spread = pl.format(" With the others, the line would score from {} to {}.", low, high).fill_null("")
    fallbacks = {
        "nearest market": (
            is_near & ~has_origin,
            pl.format("There is none for {}, so {} is used.", location, "matched"),
        ),
        "nearest producer": (
            is_near & has_origin,
            pl.format("{} has no producer of its own in the store, so {} is used.", origin, "matched"),
        ),
        "unrelated place": (
            rule == "unrelated",
            pl.format("Nothing lies near {}, so the largest is used: {}.", "place", "matched"),
        ),
        "no location": (rule == "no location", pl.format("It has no location, so {} is used.", "matched")),
        "freight not by route": (pl.col("freight_gap").is_not_null(), pl.col("freight_gap")),
        "no freight": (
            has_origin & location.is_null(),
            pl.lit("It has an origin but no location, so no freight is added."),
        ),
        _SEVERAL: (
            pl.col("choices") > 1,
            pl.format("The code stands for {} products, and '{}' is used.{}", "choices", "product", spread),
        ),
        "heading": (pl.col("doubt").is_not_null() & (pl.col("kind") == "hs"), pl.col("doubt")),
    }
    is_elsewhere = (pl.col("kind") == "id") & ~has_origin & (location != pl.col("offer_location"))
    others = {
        "also a flow": (pl.col("doubt").is_not_null() & (pl.col("kind") != "hs"), pl.col("doubt")),
        "flow of the method": (
            pl.col("is_spare"),
            pl.format(
                "The inventory lacks this flow. The method's factors are taken per {}.", "matched_unit"
            ),
        ),
        "no unit": (
            (pl.col("kind") == "hs") & pl.col("unit").is_null(),
            pl.format("It has no unit, so the amount is taken in {}.", "matched_unit"),
        ),
        "water converted": (
            pl.col("is_water") & (kind("unit") != kind("matched_unit")),
            pl.lit("A cubic metre of water is taken as 1,000 kg."),
        ),
        "waste": (
            is_bought & (pl.col("output_amount") < 0) & (pl.col("quantity") > 0),
            pl.lit("This treats waste, so the amount is a credit. To dispose of waste, make it negative."),
        ),
        "location not used": (
            is_elsewhere | (pl.col("inner").is_not_null() & location.is_not_null()),
            pl.format("The item has its own place, so the location {} changes nothing.", location),
        ),
    }
    parts = [
        lines.filter(applies).select("line", topic=pl.lit(topic), note=note, fallback=remarks is fallbacks)
        for remarks in (fallbacks, others)
        for topic, (applies, note) in remarks.items()
    ]
    return pl.concat([*parts, _on_factors(lines, emitted, categories)]).sort("line", maintain_order=True)


def summarized(remarks: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """One row for each topic: how many `lines` it concerns, their scores, and the note of the largest."""
    about = remarks.join(lines.select("line", "row", "item", "score", "low", "high"), on="line")
    largest_first = about.sort(-pl.col("score").abs(), "line", "topic")
    return largest_first.group_by("topic", maintain_order=True).agg(
        pl.col("fallback", "row", "item", "note").first(),
        pl.col("score", "low", "high").sum(),
        lines=pl.len(),
    )


def sentences(summary: pl.DataFrame) -> list[str]:
    """One for each row of what `summarized` gives."""
    texts = []
    for topic in summary.iter_rows(named=True):
        label = "Fallback" if topic["fallback"] else "Note"
        text = "{label}, {topic}: row {row}, {item!r}. {note}".format(label=label, **topic)
        if more := topic["lines"] - 1:
            text += f" The same goes for {more:,} more line{'s' * (more > 1)}."
        if more and topic["topic"] == _SEVERAL:
            text += " Together they score {score:.4g}, and could score from {low:.4g} to {high:.4g}.".format(
                **topic
            )
        texts.append(text)
    return texts


def _on_factors(lines: pl.DataFrame, emitted: Emitted, categories: pl.DataFrame) -> pl.DataFrame:
    keys = categories["category_key"].to_numpy()
    label = pl.format("{}: {}", "method", "category") if categories["method"].n_unique() > 1 else "category"
    names = categories.select(label).to_series()

    def listed(marks: NDArray[np.bool_]) -> str:
        return "; ".join(names.filter(marks))

    rows = []
    for at, (match, location, _) in enumerate(emitted.places.iter_rows()):
        lacking, by_default = emitted.lacking[at, keys], emitted.by_default[at, keys]
        # That carbon dioxide does not acidify is no news.
        if lacking.all() or (lacking := emitted.gaps[at, keys]).any():
            where = "any category" if _MOST_NAMED < lacking.sum() == len(keys) else listed(lacking)
            rows.append((match, "no factor", f"It has no factor in {where}, and counts as 0 there.", False))
        if by_default.any() and location not in (ROW, GLOBAL):
            cause = f"There is no factor for {location}" if location else "It has no location"
            rows.append(
                (match, "default factor", f"{cause}, so the default is used in {listed(by_default)}.", True)
            )
    found = pl.DataFrame(rows, _REMARK, orient="row").rename({"line": "match"})
    return lines.select("line", "match").join(found, on="match", maintain_order="left_right").drop("match")
