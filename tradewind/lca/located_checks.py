"""Holding a method's located factors against its own defaults, and against its other categories."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.places.geography import GLOBAL

_FLOW = ["method", "flow_id", "flow", "compartment", "flow_unit"]
_SERIES = [*_FLOW, "category"]
_ROUNDING = 0.01
_GROSS = 0.1  # below this, dropping all places would do more harm than the error does
_FEWEST_VALUES = 3  # fewer can be alike by chance
_NOT_USED = "located factors not used"
# Each fault's topic and reason.
_FAULTS = {
    "copy": (_NOT_USED, "They repeat another category's and contradict the default, which is used instead."),
    "contradiction": (_NOT_USED, "They contradict the method's own default, which is used instead."),
    "stray": (
        "stray located factors",
        "The method itself has no factor for the flow, so these are not used.",
    ),
}


def find_faults(rows: pl.DataFrame, *, derived: bool) -> pl.DataFrame:
    """One row for each flow and category whose located factors are in doubt.

    `fault` says why they are wrong, and is null if they are still to be used. Where somebody else `derived`
    them from a method, the method's default prevails. In a user's own table only a proven copy is wrong.
    """
    factor, place = pl.col("factor"), pl.col("location")
    located = factor.filter(place.is_not_null())
    series = (
        rows.join(
            rows.drop_nulls("location").select(_SERIES).unique(), on=_SERIES, how="semi", nulls_equal=True
        )
        .group_by(_SERIES)
        .agg(
            default=factor.filter(place.is_null()).first(),
            world=factor.filter(place == GLOBAL).first(),
            lowest=located.min(),
            highest=located.max(),
            values=located.n_unique(),
            fingerprint=pl.struct(place, factor.round_sig_figs(6)).filter(place != GLOBAL).hash().sum(),
        )
        .with_columns(
            contradicts=_differs(pl.col("world"), _ROUNDING),
            is_gross=_differs(pl.col("world"), _GROSS),
            is_outside=_differs(pl.col("default").clip("lowest", "highest"), _GROSS),
        )
    )
    is_suspect = pl.col("is_gross") | pl.col("is_outside")
    has_sound_twin = (~is_suspect & pl.col("default").is_not_null()).any().over(*_FLOW, "fingerprint")
    # Water has no default: ecoinvent's versions of the methods count evaporation in its place.
    is_stray = (
        pl.col("default").is_null()
        & (pl.col("lowest").abs() + pl.col("highest").abs() > 0)
        & ~pl.col("flow").str.contains(r"^Water($|, )")
    )
    fault = (
        pl.when(is_suspect & has_sound_twin & (pl.col("values") >= _FEWEST_VALUES))
        .then(pl.lit("copy"))
        .when(pl.col("is_gross") & derived)
        .then(pl.lit("contradiction"))
        .when(is_stray & derived)
        .then(pl.lit("stray"))
    )
    doubted = series.with_columns(fault=fault).filter(pl.col("fault").is_not_null() | pl.col("contradicts"))
    return doubted.select(*_SERIES, "fault", "contradicts")


def without_wrong(rows: pl.DataFrame, faults: pl.DataFrame) -> pl.DataFrame:
    marked = rows.join(
        faults.select(*_SERIES, "fault"), on=_SERIES, how="left", nulls_equal=True, maintain_order="left"
    )
    return marked.filter(pl.col("fault").is_null() | pl.col("location").is_null()).drop("fault")


def count_faults(faults: pl.DataFrame, coverage: Coverage) -> None:
    """`faults` are those of the inventory's flows. They are counted by category."""
    named = faults.with_columns(subject=pl.format("{}: {}", "method", "category"))
    for fault, (topic, reason) in _FAULTS.items():
        coverage.add(topic, reason, named.filter(fault=fault).select("subject"))
    coverage.add(
        "GLO factor contradicts default",
        "The factor of these flows for GLO is more than 1% from their default, so one of the two is wrong.",
        named.filter("contradicts").select("subject"),
    )


def _differs(value: pl.Expr, tolerance: float) -> pl.Expr:
    default = pl.col("default")
    return ((value - default).abs() > tolerance * default.abs()).fill_null(False)
