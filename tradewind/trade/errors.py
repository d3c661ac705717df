"""How far an estimated share of world production is from the true one, on commodities held out."""

from collections.abc import Mapping, Sequence

import polars as pl

from tradewind.frames import share_of

SHARE_STEPS = (0.01, 0.1)
QUANTILES = (0.1, 0.9)


def with_error_class(production: pl.DataFrame) -> pl.DataFrame:
    """Adds the `basis` of each estimate, and the `step` of SHARE_STEPS that its `share` has reached."""
    source, mostly_at_home = pl.col("source"), pl.col("domestic_tonnes") > pl.col("net_exports_tonnes")
    basis = (
        pl.when(~pl.col("estimated")).then(None)
        .when(source.str.starts_with("ratio")).then(pl.lit("ratio"))
        .when(source.str.starts_with("model"), mostly_at_home).then(pl.lit("model_mostly_domestic"))
        .when(source.str.starts_with("model")).then(pl.lit("model_mostly_exported"))
        .otherwise(pl.lit("net_exports"))
    )  # fmt: skip
    return production.with_columns(basis=basis, share=share_of("tonnes", "hs")).with_columns(
        step=pl.sum_horizontal(pl.col("share") >= step for step in SHARE_STEPS)
    )


def with_ranges(production: pl.DataFrame, measured: Mapping[str, Sequence[Sequence[float]]]) -> pl.DataFrame:
    """Adds `share_low` and `share_high`. `measured` has, by basis and step, the two factors on the share."""
    rows = [(basis, step, *pair) for basis, steps in measured.items() for step, pair in enumerate(steps)]
    schema = {"basis": pl.String, "step": pl.UInt32, "low": pl.Float64, "high": pl.Float64}
    factors = pl.DataFrame(rows, schema, orient="row")
    ranged = with_error_class(production).join(
        factors, on=["basis", "step"], how="left", maintain_order="left"
    )
    return ranged.with_columns(
        (pl.col("share") * pl.col(end)).clip(upper_bound=1).alias(f"share_{end}") for end in ("low", "high")
    )
