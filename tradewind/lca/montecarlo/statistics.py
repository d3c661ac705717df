"""What is reported of a table of draws (`alternative`, `draw`, `category_key`, `score`)."""

import polars as pl


def summarize(draws: pl.DataFrame) -> pl.DataFrame:
    """A row for each alternative and category. 95% of the draws lie between `low` and `high`."""
    score = pl.col("score").sort()
    return draws.group_by("alternative", "category_key", maintain_order=True).agg(
        draws=pl.len(),
        mean=score.mean(),
        standard_error=score.std() / pl.len().sqrt(),
        sd=score.std(),
        median=score.median(),
        **_interval(score),
    )


def compare_pairs(draws: pl.DataFrame) -> pl.DataFrame:
    """Each alternative less each `other` one, draw by draw, so that the uncertainty they share cancels.

    `share_lower` is the share of draws in which the alternative scores lower than the other.
    """
    ours = draws.select("alternative", "category_key", "draw", "score")
    theirs = ours.rename({"alternative": "other", "score": "other_score"})
    pairs = ours.join(theirs, on=["category_key", "draw"], maintain_order="left_right")
    difference = (pl.col("score") - pl.col("other_score")).sort()
    return (
        pairs.filter(pl.col("alternative") != pl.col("other"))
        .group_by("alternative", "other", "category_key", maintain_order=True)
        .agg(
            draws=pl.len(),
            share_lower=(difference < 0).mean(),
            share_equal=(difference == 0).mean(),
            mean_difference=difference.mean(),
            **_interval(difference),
        )
    )


def _interval(values: pl.Expr) -> dict[str, pl.Expr]:
    return {"low": values.quantile(0.025, "linear"), "high": values.quantile(0.975, "linear")}
