"""A scenario beside its baseline."""

import polars as pl


def score_changes(scores: pl.DataFrame, processes: pl.DataFrame) -> pl.DataFrame:
    """Rows of `scenario_scores` that moved, named, the largest change in percent first."""
    change = pl.col("score") - pl.col("baseline")
    moved = scores.filter(change.abs() > 1e-9 * pl.col("baseline").abs())
    names = processes.select("process_key", "name", "product", "location", "kind", per="unit")
    percent = pl.when(pl.col("baseline") != 0).then(100 * change / pl.col("baseline").abs())
    return (
        moved.join(names, on="process_key")
        .with_columns(percent=percent)
        .sort(pl.col("percent").abs(), "process_id", "category_key", descending=[True, False, False])
        .select(
            "process_id",
            "name",
            "product",
            "location",
            "kind",
            "method",
            "category",
            "baseline",
            "score",
            "percent",
            "per",
        )
    )


def named_mixes(mixes: pl.DataFrame, processes: pl.DataFrame) -> pl.DataFrame:
    """Rows of `scenario_mixes`, named: production markets first, then those whose mix moved most."""
    markets = processes.select(market_id="process_id", market="name", market_location="location", kind="kind")
    suppliers = processes.select(supplier_id="process_id", supplier="name", origin="location")
    moved = (pl.col("after") - pl.col("before")).abs().sum().over("market_id").round(9)
    order = [
        pl.col("kind") == "production_market",
        moved,
        pl.col("market_id"),
        pl.col("after"),
        pl.col("supplier_id"),
    ]
    return (
        mixes.join(markets, on="market_id")
        .join(suppliers, on="supplier_id")
        .sort(order, descending=True)
        .select(
            "market_id", "market", "market_location", "supplier_id", "supplier", "origin", "before", "after"
        )
    )


def current_volumes(processes: pl.DataFrame) -> pl.DataFrame:
    """One row for each producer, with the volume that an edit of it is measured against."""
    producer = ["product", "location", "name"]
    makers = processes.filter(
        ~pl.col("is_market"), (pl.col("kind") == "original") | pl.col("hs").is_not_null()
    )
    ranked = makers.sort(*producer, pl.col("kind") == "original", "process_id")
    return ranked.unique(producer, keep="first", maintain_order=True).select(
        *producer, "unit", "production_volume"
    )
