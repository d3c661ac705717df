"""Summaries of weighted draws. Values have a row for each draw and a column for each category."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import stdtrit

from tradewind.food.table import Floats


def effective_size(weights: Floats) -> float:
    """Kish's: (sum w)^2 / sum w^2."""
    scaled = weights / weights.max()
    return float(scaled.sum() ** 2 / (scaled**2).sum())


def mean_interval(values: Floats, weights: Floats, level: float) -> tuple[Floats, Floats]:
    """The weighted mean, and the half-width of its Student interval on the effective sample size."""
    mean, half_width = _interval(values, weights, level, lambda terms: terms.sum(axis=0, keepdims=True))
    return mean[0], half_width[0]


def running_intervals(values: Floats, weights: Floats, level: float) -> tuple[Floats, Floats]:
    """The same after each draw."""
    return _interval(values, weights, level, lambda terms: terms.cumsum(axis=0))


def _interval(
    values: Floats, weights: Floats, level: float, total: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """The error is the larger of variance / size and the delta method's, which sees heavy draws in a tail."""
    w, y = np.maximum(weights / weights.max(), 1e-100)[:, None], values - values[0]
    weight, squared = total(w), total(w**2)
    size, mean = weight**2 / squared, total(w * y) / weight
    plain = (total(w * y**2) / weight - mean**2) / size
    delta = (total(w**2 * y**2) - 2 * mean * total(w**2 * y) + mean**2 * squared) / weight**2
    freedom = np.maximum(size - 1, 1)
    error = np.sqrt(np.maximum(np.maximum(plain, delta), 0) * size / freedom)
    return mean + values[0], np.where(size < 2, np.inf, stdtrit(freedom, (1 + level) / 2) * error)


def relative_width(half_width_of_log: Floats) -> Floats:
    """(high - low) / their midpoint, for the interval exp(mean -+ half-width)."""
    return 2 * np.tanh(half_width_of_log)


def quantiles(values: Floats, weights: Floats, points: Sequence[float]) -> Floats:
    """A row for each point."""
    found = []
    for column in values.T:
        order = column.argsort()
        middles = (weights[order].cumsum() - weights[order] / 2) / weights.sum()
        found.append(np.interp(points, middles, column[order]))
    return np.array(found).reshape(-1, len(points)).T
