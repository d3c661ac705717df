"""Where the marks of each chart go. The macros of `templates/parts.html` draw them."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.lca.contributions import largest
from tradewind.places import PLACE_COLUMNS
from tradewind.report.text import number, percent, place

_PLOT_WIDTH, _PLOT_HEIGHT, _TICKS = 440, 150, 6


class Entry(NamedTuple):
    label: str
    value: float
    remark: str = ""
    detail: str | None = None
    """What tells like labels apart, such as a place."""
    key: str | None = None
    """The process or country that it stands for."""
    is_rest: bool = False


class Bar(NamedTuple):
    entry: Entry
    left: float
    """Like `width`, in percent of the chart."""
    width: float


def bars(entries: Iterable[Entry]) -> list[Bar]:
    """Negative values grow leftwards from a common zero."""
    return _placed([(0.0, entry) for entry in entries])


def group_bars(groups: pl.DataFrame, top: int) -> list[Bar]:
    """The largest groups of any contribution analysis, and the others in one."""
    entries = list(map(group_entry, largest(groups, top).iter_rows(named=True)))
    if len(entries) < groups.height:
        entries[-1] = entries[-1]._replace(key=None, is_rest=True)
    return bars(entries)


def group_entry(group: dict) -> Entry:
    """From a row of contributions, whose first column says what they are grouped by."""
    figures = group["score"], percent(group["share"])
    if "name" in group:
        detail = group.get("location") or group.get("compartment")
        # A model's own emissions have an id too, but no place and no page.
        return Entry(group["name"], *figures, detail, group.get("process_id") if detail else None)
    by, label = next(iter(group.items()))
    return Entry(place(label), *figures, key=label) if by in PLACE_COLUMNS else Entry(label, *figures)


def waterfall(causes: pl.DataFrame, score: float) -> list[Bar]:
    """From the unregionalized score by way of each cause to the score; empty if nothing moved it."""
    moved = causes.filter(pl.col("change") != 0).sort(-pl.col("change").abs(), maintain_order=True)
    if moved.is_empty():
        return []
    level = start = score - float(moved["change"].sum())
    steps = [(0.0, Entry("Unregionalized", start))]
    for cause, change, meaning in moved.select("cause", "change", "meaning").iter_rows():
        share = percent(change / abs(start), signed=True) if start else ""
        steps.append((level, Entry(cause[0].upper() + cause[1:], change, share, meaning)))
        level += change
    whole = percent((score - start) / abs(start), signed=True) if start else ""
    return _placed([*steps, (0.0, Entry("Score", score, whole))])


def _placed(steps: list[tuple[float, Entry]]) -> list[Bar]:
    """Each entry comes with the value at which its bar begins."""
    ends = [0.0, *(base + entry.value for base, entry in steps)]
    low, span = min(ends), (max(ends) - min(ends)) or 1.0
    return [
        Bar(entry, 100 * (base + min(entry.value, 0) - low) / span, 100 * abs(entry.value) / span)
        for base, entry in steps
    ]


def round_steps(low: float, high: float, most: int) -> list[float]:
    """At most so many evenly spaced, round numbers in a range."""
    power = math.floor(math.log10((high - low) / most))
    steps = (digit * 10.0**power for digit in (1, 2, 2.5, 5, 10, 20))
    step = next(step for step in steps if math.floor(high / step) - math.ceil(low / step) < most)
    return [float(f"{at * step:.12g}") for at in range(math.ceil(low / step), math.floor(high / step) + 1)]


def has_spread(low: float, high: float) -> bool:
    """Whether the ends of an interval differ in the digits that are shown."""
    return number(low) != number(high)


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
    return {
        "bins": bins,
        "ticks": [(across(tick), tick) for tick in round_steps(low, high, _TICKS)],
        "line_at": across(marked),
        "width": _PLOT_WIDTH,
        "height": _PLOT_HEIGHT,
    }
