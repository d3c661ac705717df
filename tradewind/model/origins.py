"""Where a model's purchases are made."""

import polars as pl

from tradewind.lca.contributions import NO_PLACE, summed


def scores_by_origin(purchases: pl.DataFrame, supplies: pl.DataFrame) -> pl.DataFrame:
    """The `score` of the `purchases` for each `origin`.

    A market's score is divided among its `supplies`: each origin bears what it delivers (`amount` times
    `score`), and the market's freight and losses go by amount. An emission's origin is its location.
    """
    origin = pl.coalesce("origin", "offer_location", "location", pl.lit(NO_PLACE))
    is_mixed = pl.col("offer").is_in(supplies["offer"].unique().implode()).fill_null(False)
    markets = (
        purchases.filter(is_mixed)
        .group_by("offer", maintain_order=True)
        .agg(pl.col("quantity", "score").sum())
    )
    delivered = pl.col("quantity") * pl.col("amount") * pl.col("each")
    rest = pl.col("score") - delivered.sum().over("offer")
    divided = (
        supplies.rename({"score": "each"})
        .join(markets, on="offer", maintain_order="left")
        .select("origin", score=delivered + rest * pl.col("amount") / pl.col("amount").sum().over("offer"))
    )
    return summed(pl.concat([divided, purchases.filter(~is_mixed).select(origin, "score")]), ["origin"])
