"""From the distributions that files list to the parameters of `stats_arrays`."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory.datasets import LOGNORMAL, NORMAL, TRIANGULAR, UNIFORM, UNSUPPORTED

_NAMES = {
    LOGNORMAL: "lognormal",
    NORMAL: "normal",
    UNIFORM: "uniform",
    TRIANGULAR: "triangular",
    UNSUPPORTED: "other",
}
_KIND, _AMOUNT, _CENTRE = pl.col("uncertainty_type"), pl.col("amount"), pl.col("centre")
_LOW, _HIGH = pl.col("minimum"), pl.col("maximum")
_HAS_SCALE, _HAS_BOUNDS = _KIND.is_in([LOGNORMAL, NORMAL]), _KIND.is_in([UNIFORM, TRIANGULAR])
_ROUNDING = 0.01


def screened(exchanges: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """Make exchanges certain where their distribution cannot be drawn from, or is of another amount."""
    slack = _ROUNDING * _AMOUNT.abs()
    is_usable = (
        (_HAS_SCALE & (pl.col("scale") > 0) & ((_KIND == NORMAL) | (_AMOUNT != 0)))
        | (
            _HAS_BOUNDS
            & (_LOW < _HIGH)
            & _AMOUNT.is_between(_LOW - slack, _HIGH + slack)
            & pl.coalesce(_CENTRE, _AMOUNT).is_between(_LOW, _HIGH).or_(_KIND == UNIFORM)
        )
    ).fill_null(False)
    name = _KIND.replace_strict(_NAMES, return_dtype=pl.String)
    uncertain = exchanges.filter(_KIND.is_not_null())
    coverage.add(
        "uncertainty not used",
        "The distribution is not supported, has no spread or excludes its amount, which is taken as certain.",
        uncertain.filter(~is_usable).select(subject=name),
    )
    coverage.add(
        "uncertainty recentred",
        "Its stated median or mean differs from the amount, so the distribution is centred on the amount.",
        uncertain.filter(is_usable, _HAS_SCALE, (_CENTRE.abs() - _AMOUNT.abs()).abs() > slack).select(
            subject=name
        ),
    )
    return exchanges.with_columns(pl.when(is_usable).then(_KIND))


def scaled(exchanges: pl.DataFrame) -> pl.DataFrame:
    """Multiply each amount, and its distribution, by its `factor`."""
    factor = pl.col("factor")
    amount, ends = _AMOUNT * factor, (_LOW * factor, _HIGH * factor)
    return exchanges.with_columns(
        amount=amount,
        loc=pl.when(_KIND == LOGNORMAL)
        .then(amount.abs().log())
        .when(_KIND == NORMAL)
        .then(amount)
        .when(_KIND == TRIANGULAR)
        .then(pl.coalesce(_CENTRE, _AMOUNT) * factor),
        scale=pl.when(_KIND == LOGNORMAL)
        .then("scale")
        .when(_KIND == NORMAL)
        .then(pl.col("scale") * factor.abs()),
        minimum=pl.when(_HAS_BOUNDS).then(pl.min_horizontal(ends)),
        maximum=pl.when(_HAS_BOUNDS).then(pl.max_horizontal(ends)),
    )
