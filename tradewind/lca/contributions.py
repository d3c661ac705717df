"""Where a score arises. Every grouping of the characterized emissions adds up to the score."""

from typing import Literal, get_args

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.checks import Verdict
from tradewind.errors import TradewindError
from tradewind.frames import dense_groups
from tradewind.places import country_part

Grouping = Literal["process", "flow", "product", "country", "location"]
NO_PLACE = "unknown"
"""The place of an aggregated process's emissions."""


def scaled_emissions(rows: pl.DataFrame, runs: NDArray[np.float64], column: str = "amount") -> pl.DataFrame:
    """The rows that are in the supply chain, with `column` times the runs of their `process_key`."""
    scale = pl.Series(runs[rows["process_key"].to_numpy()])
    return rows.with_columns(pl.col(column) * scale).filter(pl.col(column) != 0)


def inventory_of(emissions: pl.DataFrame, flows: pl.DataFrame) -> pl.DataFrame:
    """The amount of each flow at each place."""
    totals = summed(emissions, ["flow_id", "location"], "amount").join(flows, on="flow_id")
    columns = ["flow_id", "name", "compartment", "location", "amount", "unit"]
    return totals.select(columns).sort("name", "compartment", "flow_id", "location")


def group_impacts(
    impacts: pl.DataFrame, by: Grouping, processes: pl.DataFrame, flows: pl.DataFrame
) -> pl.DataFrame:
    """`impacts` (`process_key`, `flow_id`, `location`, `score`) by group, largest in size first."""
    if by not in get_args(Grouping):
        raise TradewindError(f"Contributions are by {', '.join(get_args(Grouping))}; not by {by!r}.")
    if by == "flow":
        groups = flows.select("flow_id", "name", "compartment").join(
            summed(impacts, ["flow_id"]), on="flow_id"
        )
    elif by in ("country", "location"):
        places = summed(impacts, ["location"]).with_columns(pl.col("location").fill_null(NO_PLACE))
        countries = {code: country_part(code) or code for code in places["location"] if by == "country"}
        place = pl.col("location").replace(countries)
        groups = summed(places.with_columns(place.alias(by)), [by])
    else:
        own = summed(impacts, ["process_key"])
        described = processes.select("process_id", "name", "location", "product")[own["process_key"]]
        groups = described.with_columns(own["score"])
        groups = summed(groups, ["product"]) if by == "product" else groups
    return ranked(groups)


def ranked(groups: pl.DataFrame) -> pl.DataFrame:
    """Largest in size first, with each group's `share` of the score."""
    total, score = groups["score"].sum(), pl.col("score")
    share = score / total if total else pl.lit(None, pl.Float64)
    return groups.sort(-score.abs(), groups.columns[0], maintain_order=True).with_columns(share=share)


def largest(groups: pl.DataFrame, top: int | None) -> pl.DataFrame:
    """The first `top` groups, and one row for all others, so that the rows still add up."""
    if top is None or groups.height <= top + 1:
        return groups
    label = "name" if "name" in groups.columns else groups.columns[0]
    share = pl.when(pl.col("share").count() > 0).then(pl.col("share").sum())
    others = pl.lit(f"{groups.height - top:,} others").alias(label)
    return pl.concat(
        [groups.head(top), groups.slice(top).select(others, pl.col("score").sum(), share)], how="diagonal"
    )


def labelled(groups: pl.DataFrame) -> pl.DataFrame:
    """Add `label`, which names a group of any grouping in one text."""
    if "name" not in groups.columns:
        return groups.with_columns(label=groups.columns[0])
    detail = pl.col("location" if "location" in groups.columns else "compartment").replace("", None)
    return groups.with_columns(label=pl.coalesce(pl.format("{} [{}]", "name", detail), "name"))


def groupings_add_up(scores: pl.DataFrame, contributions: pl.DataFrame) -> Verdict:
    """Contributions come from the supply and scores from the opposite solve, so each checks the other."""
    unit, score = ["alternative", "category_key"], pl.col("score")
    sums = contributions.group_by(*unit, "grouped_by").agg(summed=score.sum(), size=score.abs().sum())
    apart = (pl.col("summed") - score).abs() > 1e-6 * pl.col("size")
    # Where all of a group's emissions cancel, its size is no measure of the rounding.
    sized = sums.join(scores, on=unit).with_columns(pl.col("size").max().over(unit))
    return Verdict.of_offenders(sized.filter(apart), "groupings that do not add up to the score")


def summed(frame: pl.DataFrame, keys: list[str], column: str = "score") -> pl.DataFrame:
    """Adds in row order, so that the last digit does not depend on threads."""
    groups, rows = dense_groups(frame.select(keys))
    sums = np.bincount(groups, frame[column].to_numpy(), len(rows))
    return frame.select(keys)[rows].with_columns(pl.Series(column, sums, pl.Float64))
