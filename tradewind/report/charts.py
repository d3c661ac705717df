"""Where the marks of each chart go. The macros of `templates/parts.html` draw them."""

import json
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_SHADES = ("#fdeccb", "#f9cf8b", "#f1a04f", "#dc6b2f", "#a83c1b")
_CREDIT = "#6aa7c7"
_PLOT_WIDTH, _PLOT_HEIGHT = 520, 170


class Bar(NamedTuple):
    label: str
    value: float
    left: float
    """Like `width`, in percent of the chart."""
    width: float
    remark: str


def bars(rows: Iterable[tuple[str, float, str]]) -> list[Bar]:
    """From label, value and remark. Negative values grow leftwards from a common zero."""
    rows = list(rows)
    values = [0.0, *(value for _, value, _ in rows)]
    low, span = min(values), (max(values) - min(values)) or 1.0
    return [
        Bar(label, value, 100 * (min(value, 0) - low) / span, 100 * abs(value) / span, remark)
        for label, value, remark in rows
    ]


def waterfall(start: tuple[str, float], steps: Iterable[tuple[str, float, str]], end: str) -> list[Bar]:
    """Each step begins where the one before ended. The first and the last bar begin at zero."""
    label, level = start
    spans = [(label, 0.0, level, "")]
    for label, change, remark in steps:
        spans.append((label, level, change, remark))
        level += change
    spans.append((end, 0.0, level, ""))
    ends = [0.0, *(base + value for _, base, value, _ in spans)]
    low, span = min(ends), (max(ends) - min(ends)) or 1.0
    return [
        Bar(label, value, 100 * (base + min(value, 0) - low) / span, 100 * abs(value) / span, remark)
        for label, base, value, remark in spans
    ]


def world_map(values: Mapping[str, float], *, from_zero: bool = True) -> dict[str, Any]:
    """Countries shaded by value. `elsewhere` holds the places that are no country on the map.

    With `from_zero`, each class is about three times the one before, and negative values stand apart.
    Without, the classes split the range evenly.
    """
    world = _world()
    mapped = {
        code: value for code, value in values.items() if code in world["outlines"] or code in world["dots"]
    }
    if from_zero:
        limits = [0.0, *(max([0.0, *mapped.values()]) * part for part in (0.015, 0.05, 0.15, 0.5))]
    else:
        low, high = min(mapped.values(), default=0), max(mapped.values(), default=0)
        limits = np.linspace(low, high, len(_SHADES), endpoint=False).tolist()
    classes = dict(zip(limits, _SHADES, strict=True))

    def shade(value: float) -> str:
        return next((classes[limit] for limit in reversed(classes) if value >= limit), _CREDIT)

    shades = {code: shade(value) for code, value in mapped.items()}
    return world | {
        "mapped": mapped,
        "shades": shades,
        "classes": classes if mapped else {},
        "credit": _CREDIT if _CREDIT in shades.values() else None,
        "elsewhere": {place: value for place, value in values.items() if place not in mapped},
    }


def histogram(
    draws: NDArray[np.float64], weights: NDArray[np.float64] | None = None
) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """Counts and edges. Draws that differ only by rounding share one bin."""
    low, high = float(draws.min()), float(draws.max())
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        margin = abs(low) / 100 or 0.5
        return np.array([len(draws)]), np.array([low - margin, high + margin])
    return np.histogram(draws, bins=min(60, max(5, round(len(draws) ** 0.5))), weights=weights)


def histogram_plot(counts: NDArray[Any], edges: NDArray[np.float64], marked: float) -> dict[str, Any]:
    """Bins and ticks in pixels, and the place of a line at `marked`."""
    low, high = float(min(edges[0], marked)), float(max(edges[-1], marked))

    def across(value: float) -> float:
        return round(float((value - low) / (high - low) * _PLOT_WIDTH), 1)

    bins = [
        {
            "x": across(left),
            "width": across(right) - across(left),
            "height": round(count / max(counts) * _PLOT_HEIGHT, 1),
            "count": round(count),
        }
        for count, left, right in zip(counts.tolist(), edges, edges[1:], strict=False)
    ]
    ticks = [low + (high - low) * part / 4 for part in range(5)]
    return {
        "bins": bins,
        "ticks": [(across(tick), tick) for tick in ticks],
        "line_at": across(marked),
        "width": _PLOT_WIDTH,
        "height": _PLOT_HEIGHT,
    }


@cache
def _world() -> dict[str, Any]:
    return json.loads(files("tradewind.report").joinpath("world.json").read_text(encoding="utf-8"))
