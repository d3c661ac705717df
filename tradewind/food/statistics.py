"""Summaries of weighted draws. Values have a row for each draw and a column for each category."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from scipy.special import ndtri, stdtrit

from tradewind.food.ingredient import Floats

_FEWEST_STEPS = 250


def effective_size(weights: Floats) -> float:
    """Kish's: (sum w)^2 / sum w^2."""
    scaled = weights / weights.max()
    return float(scaled.sum() ** 2 / (scaled**2).sum())


def mean_interval(values: Floats, weights: Floats, level: float) -> tuple[Floats, Floats]:
    """The weighted mean, and the half-width of its Student interval on the effective sample size."""
    return _interval(values, weights, level, np.matmul)


def running_intervals(values: Floats, weights: Floats, level: float) -> tuple[Floats, Floats]:
    """The same after each draw."""
    return _interval(values, weights, level, lambda w, terms: (w[:, None] * terms).cumsum(axis=0))


def _interval(
    values: Floats, weights: Floats, level: float, total: Callable[[Floats, Floats], Floats]
) -> tuple[Floats, Floats]:
    """The error is the larger of variance / size and the delta method's, which sees heavy draws in a tail."""
    w, y = np.maximum(weights / weights.max(), 1e-100), values - values[0]
    w2, y2, ones = w * w, y * y, np.ones((len(w), 1))
    weight, squared = total(w, ones), total(w2, ones)
    size, mean = weight**2 / squared, total(w, y) / weight
    plain = (total(w, y2) / weight - mean**2) / size
    delta = (total(w2, y2) - 2 * mean * total(w2, y) + mean**2 * squared) / weight**2
    freedom = np.maximum(size - 1, 1)
    error = np.sqrt(np.maximum(np.maximum(plain, delta), 0) * size / freedom)
    return mean + values[0], np.where(size < 2, np.inf, stdtrit(freedom, (1 + level) / 2) * error)


def relative_width(half_width_of_log: Floats) -> Floats:
    """(high - low) / their midpoint, for the interval exp(mean -+ half-width)."""
    return 2 * np.tanh(half_width_of_log)


def quantiles(
    values: Floats, weights: Floats, points: Sequence[float], doubt: Floats | None = None
) -> Floats:
    """A row for each point. `doubt` is the deviation of a lognormal factor on each column.

    Draws are repeated by their weights at even steps, since a plain sort in single precision is much the
    fastest.
    """
    steps, normal = _even_steps(max(len(weights), _FEWEST_STEPS))
    running = weights.cumsum()
    even = values.take(running.searchsorted(steps * running[-1]), axis=0).T.astype(np.float32, order="C")
    if doubt is not None and doubt.any():
        even *= np.exp(doubt.astype(np.float32)[:, None] * normal)
    even.sort()
    return even[:, [min(int(point * len(steps)), len(steps) - 1) for point in points]].T.astype(float)


@lru_cache(maxsize=16)
def _even_steps(count: int) -> tuple[Floats, np.ndarray]:
    """And normal scores in the order of the golden ratio, so that any run of them is spread evenly."""
    steps = (np.arange(count) + 0.5) / count
    return steps, ndtri(steps[(np.arange(count) * (5**0.5 - 1) / 2 % 1).argsort().argsort()]).astype(
        np.float32
    )
