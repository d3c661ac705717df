"""World maps, and colour scales whose limits are round numbers."""

import json
import math
from bisect import bisect_right
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from tradewind.report.charts import round_steps

_SHADES = ("#fdf1d6", "#fbe0a6", "#f8c77b", "#f2a757", "#e6833d", "#d15e2c", "#ac3f21", "#7a2918")
_CREDIT = "#79b1cc"
# If the highest score is more times the median than this, even classes would put most into the first.
_EVEN_UP_TO = 5
# A scale spans at least this share of its scores, so that a difference of 1% does not look like a large one.
_NARROWEST = 0.2


class Scale(NamedTuple):
    limits: list[float]
    shades: list[str]
    """One more than there are limits."""

    def shade(self, value: float) -> str:
        return self.shades[bisect_right(self.limits, value)]


@dataclass(frozen=True)
class WorldMap:
    values: Mapping[str, float]
    scale: Scale
    hatched: Collection[str] = ()
    """Countries whose value is not their own, but that of a wider place."""
    remarks: Mapping[str, str] = field(default_factory=dict)

    @property
    def outlines(self) -> dict[str, str]:
        return _world()["outlines"]

    @property
    def dots(self) -> dict[str, list[float]]:
        """Countries too small to have an outline."""
        return _world()["dots"]

    @property
    def elsewhere(self) -> dict[str, float]:
        return {place: value for place, value in self.values.items() if not is_on_map(place)}


def is_on_map(place: str) -> bool:
    return place in _world()["outlines"] or place in _world()["dots"]


def countries_on_map() -> list[str]:
    return [*_world()["outlines"], *_world()["dots"]]


def scale_of_parts(values: Iterable[float]) -> Scale:
    """For parts of a whole: each class is about three times the one before, and credits stand apart."""
    values = list(values)
    top = max(values, default=0)
    limits = _ladder(top / 10_000, top, (1, 3))[1 - len(_SHADES) :] if top > 0 else []
    shades = _shades(len(limits) + 1)
    return Scale([0, *limits], [_CREDIT, *shades]) if min(values, default=0) < 0 else Scale(limits, shades)


def scale_of_scores(values: Iterable[float]) -> Scale:
    """For like things side by side. The outer classes are open, so that an outlier does not set the scale."""
    values = list(values) or [0.0]
    low, median, high = np.quantile(values, [0.03, 0.5, 0.97]).tolist()
    if min(values) == max(values):
        limits = []
    elif low > 0 and high > _EVEN_UP_TO * median:
        ladders = (_ladder(low, high, rungs) for rungs in ((1, 2, 5), (1, 3), (1,)))
        limits = next((found for found in ladders if len(found) < len(_SHADES)), None)
        limits = limits or _ladder(low, high, (1,))[1 - len(_SHADES) :]
    else:
        size = max(abs(low), abs(high)) or max(map(abs, values))
        margin = max(_NARROWEST * size - (high - low), 0) / 2
        steps = round_steps(low - margin, high + margin, len(_SHADES) - 1)
        limits = [limit for limit in steps if limit > low - margin]
    return Scale(limits, _shades(len(limits) + 1))


def _ladder(low: float, high: float, rungs: tuple[int, ...]) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [limit for power in powers for rung in rungs if low < (limit := float(f"{rung}e{power}")) <= high]


def _shades(count: int) -> list[str]:
    if count == 1:
        return [_SHADES[2]]
    return [_SHADES[round(at * (len(_SHADES) - 1) / (count - 1))] for at in range(count)]


@cache
def _world() -> dict[str, Any]:
    return json.loads(files("tradewind.report").joinpath("world.json").read_text(encoding="utf-8"))
