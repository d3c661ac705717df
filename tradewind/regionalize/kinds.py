"""Which new processes have a template's recipe, and which are put together from shares."""

import polars as pl

TRADE_MARKETS = ("consumption_market", "production_market")
PROVINCES = "provinces"
"""The `template_rule` of what stands for a country's provincial data sets."""
GROUP = "group"
"""The `template_rule` of a technology mix that stands for a market group, or for several markets."""


def is_assembled() -> pl.Expr:
    """Markets whose suppliers come from route shares."""
    is_mix = (pl.col("kind") == "technology_mix") & (pl.col("template_rule").fill_null(GROUP) == GROUP)
    return pl.col("kind").is_in(TRADE_MARKETS) | is_mix


def with_source(processes: pl.DataFrame) -> pl.DataFrame:
    """Originals and copies, with the id of the original whose exchanges they have as `source`."""
    recipes = processes.filter(~is_assembled(), pl.col("template_rule").ne_missing(PROVINCES))
    return recipes.with_columns(source=pl.coalesce("template_id", "process_id"))
