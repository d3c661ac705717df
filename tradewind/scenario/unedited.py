"""Telling the user when a file of edits says less than they meant it to."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.places import place_code
from tradewind.scenario.comparison import current_volumes
from tradewind.units import ratio

_ROUNDING = 1e-3
_ADVICE = "A new figure goes under production volume, factor or share."


def count_unedited(unedited: pl.DataFrame, edits: int, processes: pl.DataFrame, coverage: Coverage) -> None:
    """`unedited` are the rows without a new figure; their `shown` volume is held against the store's."""
    typed_over = _typed_over(unedited, processes) if unedited.height else unedited
    coverage.add(
        "current volume changed",
        f"The figure under current volume is not the store's, and that column edits nothing. {_ADVICE}",
        typed_over.select(subject=pl.format("row {}", "row")),
    )
    if not edits:
        coverage.add_one(
            "nothing edited", f"No row has an edit, so no score moves. {_ADVICE}", "the whole file"
        )


def _typed_over(unedited: pl.DataFrame, processes: pl.DataFrame) -> pl.DataFrame:
    codes = {place: place_code(place) for place in unedited["location"].drop_nulls().unique()}
    volumes = current_volumes(processes.join(unedited, on="product", how="semi"))
    rows = (
        unedited.with_columns(pl.col("location").replace(codes))
        .join(volumes, on=["product", "location"], suffix="_stored")
        .filter(pl.col("name").is_null() | (pl.col("name") == pl.col("name_stored")))
        .with_columns(stored=pl.col("production_volume") * ratio("unit_stored", "unit").fill_null(1))
        .group_by("row")
        .agg(pl.col("shown").first(), pl.col("stored").sum())
    )
    return rows.filter((pl.col("shown") - pl.col("stored")).abs() > _ROUNDING * pl.col("stored") + 0.5)
