"""The exchanges' distributions, in the conventions of `stats_arrays`.

A draw is the quantile of one uniform number. Bounds then cost no redraws, and can be as narrow as they like.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import ndtr, ndtri

from tradewind.lca.solver.equations import Flags, Floats, Indices

LOGNORMAL, NORMAL, UNIFORM, TRIANGULAR = 2, 3, 4, 5
_ALMOST_0, _ALMOST_1 = np.finfo(np.float64).tiny, np.nextafter(1.0, 0.0)


@dataclass(frozen=True)
class _Normal:
    """Cut off at the quantiles `first` and `first + span`."""

    rows: Indices
    mean: Floats
    sd: Floats
    first: Floats
    span: Floats

    @classmethod
    def of(cls, wanted: Flags, mean: Floats, sd: Floats, low: Floats, high: Floats) -> "_Normal":
        rows = np.flatnonzero(wanted & np.isfinite(mean) & np.isfinite(sd) & (sd > 0))
        mean, sd = mean[rows], sd[rows]
        first = np.nan_to_num(ndtr((low[rows] - mean) / sd), nan=0.0)
        span = np.nan_to_num(ndtr((high[rows] - mean) / sd), nan=1.0) - first
        kept = span > 0
        return cls(rows[kept], mean[kept], sd[kept], first[kept], span[kept])

    def quantile(self, chance: Floats) -> Floats:
        return self.mean + self.sd * ndtri(np.clip(self.first + self.span * chance, _ALMOST_0, _ALMOST_1))


@dataclass(frozen=True)
class _Uniform:
    rows: Indices
    low: Floats
    width: Floats

    @classmethod
    def of(cls, wanted: Flags, low: Floats, high: Floats) -> "_Uniform":
        rows = np.flatnonzero(wanted & np.isfinite(high - low) & (low < high))
        return cls(rows, low[rows], (high - low)[rows])

    def quantile(self, chance: Floats) -> Floats:
        return self.low + self.width * chance


@dataclass(frozen=True)
class _Triangular:
    """`peak` is the mode's place in the range, from 0 to 1."""

    rows: Indices
    range: _Uniform
    peak: Floats

    @classmethod
    def of(cls, wanted: Flags, mode: Floats, low: Floats, high: Floats) -> "_Triangular":
        span = _Uniform.of(wanted & (low <= mode) & (mode <= high), low, high)
        return cls(span.rows, span, (mode[span.rows] - span.low) / span.width)

    def quantile(self, chance: Floats) -> Floats:
        rising, falling = np.sqrt(chance * self.peak), 1 - np.sqrt((1 - chance) * (1 - self.peak))
        return self.range.quantile(np.where(chance < self.peak, rising, falling))


class Distributions:
    """One for each row of `exchanges`. A row without usable parameters keeps its amount."""

    def __init__(self, exchanges: pl.DataFrame) -> None:
        kind = exchanges["uncertainty_type"].fill_null(0).to_numpy()
        amount, loc, scale, low, high = (
            exchanges[name].cast(pl.Float64).to_numpy()
            for name in ("amount", "loc", "scale", "minimum", "maximum")
        )
        centre = np.where(np.isnan(loc), amount, loc)
        with np.errstate(divide="ignore", invalid="ignore"):
            # A negative lognormal is the mirror image of a positive one, and so are its bounds.
            near, far = np.where(amount < 0, -high, low), np.where(amount < 0, -low, high)
            self._logs = _Normal.of(
                (kind == LOGNORMAL) & (amount != 0),
                np.where(np.isnan(loc), np.log(np.abs(amount)), loc),
                scale,
                *(np.log(np.maximum(bound, 0)) for bound in (near, far)),
            )
            self._others = (
                _Normal.of(kind == NORMAL, centre, scale, low, high),
                _Uniform.of(kind == UNIFORM, low, high),
                _Triangular.of(kind == TRIANGULAR, centre, low, high),
            )
        self._signs = np.sign(amount[self._logs.rows])
        self.amounts: Floats = amount
        self.varies: Flags = np.zeros(len(amount), np.bool_)
        for family in (self._logs, *self._others):
            self.varies[family.rows] = True
        without_spread = np.where(np.isin(kind, [LOGNORMAL, NORMAL]), scale == 0, low == high)
        self.unusable: Flags = (kind >= LOGNORMAL) & ~self.varies & ~without_spread

    def draw(self, generator: np.random.Generator) -> Floats:
        chance, amounts = generator.random(len(self.amounts)), self.amounts.copy()
        amounts[self._logs.rows] = self._signs * np.exp(self._logs.quantile(chance[self._logs.rows]))
        for family in self._others:
            amounts[family.rows] = family.quantile(chance[family.rows])
        return amounts
