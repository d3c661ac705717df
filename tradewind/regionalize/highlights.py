"""What a finished build has to say first: the products for which origin matters most."""

import polars as pl

from tradewind.places.geography import ROW
from tradewind.units import ratio


def headline_category(categories: pl.DataFrame) -> dict:
    """Climate change if the study has it, else its first category."""
    name = pl.col("category").str.to_lowercase()
    ranked = categories.sort(name != "climate change", ~name.str.contains("climate change"), "category_key")
    return ranked.row(0, named=True)


def widest_spreads(
    processes: pl.DataFrame, scores: pl.DataFrame, before: pl.DataFrame, top: int
) -> pl.DataFrame:
    """Each product's original and world scores, and its best and worst national market, in one category."""
    scored = processes.join(scores.select("process_key", "score"), on="process_key")
    templates = before.join(processes, on="process_id").select(
        template_id="process_id", original="score", own_unit="unit"
    )
    world = scored.filter(kind="production_market").join(templates, on="template_id")
    world = world.with_columns(pl.col("original") * ratio("unit", "own_unit"))
    national = scored.filter(pl.col("location") != ROW, kind="consumption_market").sort("score", "location")
    extremes = national.group_by("product").agg(
        lowest=pl.col("score").first(),
        lowest_in=pl.col("location").first(),
        highest=pl.col("score").last(),
        highest_in=pl.col("location").last(),
    )
    spread = ((pl.col("highest") - pl.col("lowest")) / pl.col("world").abs()).fill_nan(0)
    return (
        world.select("product", per="unit", original="original", world="score")
        .join(extremes, on="product")
        .sort(spread, "product", descending=[True, False])
        .head(top)
    )
