"""Recipes that keep a label's order and percentages, drawn many at a time and without a solver.

Arrays have a row for each ingredient and a column for each recipe.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.special import ndtri

from tradewind.food.concentration import SOLIDS
from tradewind.food.ingredient import Floats
from tradewind.food.label import Node
from tradewind.food.mixture import MOST_ADDED_WATER, Mixture
from tradewind.food.names import POWDER, is_additive, is_binder, usual_ceiling
from tradewind.food.nutrients import NUTRIENTS, WATER_COLUMN
from tradewind.food.percentages import FREE_ORDER_BELOW, declared_range, ordered
from tradewind.food.table import WATER
from tradewind.food.tuning import Tuning

_ROUNDOFF = 1e-9
_NEWTON_STEPS = 4
_NO_CEILING = 1e3
_LONG_LIST = 30
_LEAST_LOG = -16.0
_WET, _BINDER = 75.0, 0.02
_TRACE, _LEEWAY, _ROUNDED = 0.06, 2.0, 0.5
_THIN, _MEATY = 3.0, 10.0
"""Grams of solids in a broth, and of protein in what it was boiled from."""
_STEPS = 2**16
_NORMAL = ndtri((np.arange(256) + 0.5) / 256).astype(np.float32)


@dataclass(frozen=True)
class _List:
    """Siblings, with what each one's percentage and parts allow it, as a share of the product."""

    nodes: Sequence[Node]
    parts: list["_List | None"]
    chain: list[int]
    low: Floats
    high: Floats
    ceilings: list[tuple[int, float]]
    is_free: bool
    """No percentage bears on it."""


class Prior:
    def __init__(self, mixture: Mixture, tuning: Tuning, keep_order: bool = True) -> None:
        self._mixture, self._tuning, self._keep_order = mixture, tuning, keep_order
        self._top = self._plan(mixture.label.ingredients, top_level=True)

    def draw(self, count: int, rng: Generator) -> tuple[Floats, NDArray[np.bool_]]:
        """Shares by leaf, and whether each recipe keeps every percentage.

        Only percentages need double precision; without them, single precision halves the work.
        """
        mixture = self._mixture
        precision: type = np.float32 if self._top.is_free else np.float64
        shares = np.empty((len(mixture.leaves), count), precision)
        total, sound = np.ones(count, shares.dtype), np.ones(count, bool)
        if mixture.adds_water:
            shares[-1] = self._added_water(count, rng)
            total -= shares[-1]
        self._split(self._top, total, rng, shares, sound)
        return shares, sound

    def _plan(self, nodes: Sequence[Node], top_level: bool = False) -> _List:
        parts = [self._plan(node.children) if node.children else None for node in nodes]
        chain, capped = ordered(nodes, top_level) if self._keep_order else ([], [])
        low, high = np.zeros((len(nodes), 1)), np.full((len(nodes), 1), _NO_CEILING)
        high[capped] = FREE_ORDER_BELOW / 100
        is_free = not any(node.percent for node in nodes) and all(inner.is_free for inner in parts if inner)
        for at, (node, inner) in enumerate(() if is_free else zip(nodes, parts, strict=True)):
            if node.percent and not node.of_parent:
                low[at], high[at] = declared_range(node)
            if inner:
                low[at], high[at] = (
                    np.maximum(low[at], inner.low.sum()),
                    np.minimum(high[at], inner.high.sum()),
                )
        if not is_free:
            _pass_along(low, high, chain)
        printed = self._mixture.label.nutrition if top_level else {}
        return _List(nodes, parts, chain, low, high, _ceilings(nodes, printed), is_free)

    def _added_water(self, count: int, rng: Generator) -> Floats:
        """Mostly little, but as much as the percentages leave over."""
        top, little = self._top, MOST_ADDED_WATER * np.square(np.square(rng.random(count, np.float32)))
        if top.is_free:
            return little
        printed = np.array([[(node.percent or np.nan) / 100] for node in top.nodes])
        least, most = (1 - np.where(np.isnan(printed), end, printed).sum() for end in (top.high, top.low))
        wanted = np.clip(little.astype(float), least, most)
        return np.clip(wanted, 0, MOST_ADDED_WATER)

    def _split(self, siblings: _List, total: Floats, rng: Generator, rows: Floats, sound: NDArray) -> None:
        shares = self._shape(siblings, len(total), rng).astype(rows.dtype, copy=False)
        shares *= total / shares.sum(axis=0)
        if not siblings.is_free:
            low, high = _bounds(siblings, total, rng)
            sound &= _can_hold(low, high, total)
            shares = _fitted(shares, low, np.maximum(high, low), total)
        for node, share, inner in zip(siblings.nodes, shares, siblings.parts, strict=True):
            if inner and inner.is_free and not any(inner.parts) and is_additive(node.id):
                # How a pinch divides does not matter, so it is not drawn.
                rows[self._mixture.columns_of(node)] = _halving(len(inner.nodes)) * share
            elif inner:
                self._split(inner, share, rng, rows, sound)
            else:
                rows[self._mixture.columns_of(node)] = share

    def _shape(self, siblings: _List, count: int, rng: Generator) -> np.ndarray:
        """Falling sizes, of which the first is 1."""
        tuning, size = self._tuning, len(siblings.nodes)
        if size == 1:
            return np.ones((1, count), np.float32)
        # Sums of E_j / j from the end are sorted exponentials (Renyi), so nothing needs sorting.
        shape = np.log(_uniform((size, count), rng))
        shape *= -1 / np.arange(1, size + 1, dtype=np.float32)[:, None]
        for at in range(size - 2, -1, -1):
            shape[at] += shape[at + 1]
        steepness, lead, *luck = _NORMAL.take(_bits((2 + len(siblings.ceilings), count), np.uint8, rng))
        steepness = np.exp(tuning.steepness_spread * steepness)
        steepness *= tuning.steepness + tuning.steepening * min(size, _LONG_LIST)
        shape /= shape[0].copy()
        np.log(shape, out=shape)
        shape *= steepness
        shape[1:] -= tuning.lead * np.maximum(lead, 0)
        np.exp(np.maximum(shape, _LEAST_LOG, out=shape), out=shape)
        # Salt or an additive usually marks where the small amounts begin; now and then it does not.
        for (at, usual), normal in zip(siblings.ceilings, luck, strict=True):
            _hold_under(shape, at, usual * np.exp(tuning.minor_spread * normal))
        return shape


@cache
def _halving(size: int) -> Floats:
    sizes = 0.5 ** np.arange(size)[:, None]
    return sizes / sizes.sum()


def _hold_under(shape: Floats, at: int, share: Floats) -> None:
    """Shrinks the list from `at` on, until that ingredient is at most `share` of it."""
    head, tail = shape[:at].sum(axis=0), shape[at:].sum(axis=0)
    allowed = share * head
    shape[at:] *= np.maximum(allowed / np.maximum(shape[at] - share * tail, allowed), 1e-6)


def _bits(shape: tuple[int, int], kind: type[np.uint8 | np.uint16], rng: Generator) -> np.ndarray:
    """A byte or two are fine enough for a prior, and one random number holds eight."""
    count = shape[0] * shape[1]
    raw = rng.bit_generator.random_raw(count * np.dtype(kind).itemsize // 8 + 1)
    return np.asarray(raw).view(kind)[:count].reshape(shape)


def _uniform(shape: tuple[int, int], rng: Generator) -> NDArray[np.float32]:
    values = _bits(shape, np.uint16, rng).astype(np.float32)
    values += 0.5
    values *= 1 / _STEPS
    return values


def trace_of(node: Node, printed: dict[str, float]) -> float | None:
    """The most that the nutrition table leaves an oil or a sugar, if that is a trace, as on raisins."""
    for name, content in node.food.mostly:
        if (share := (_LEEWAY * printed.get(name, 100) + _ROUNDED) / content) < _TRACE:
            return share
    return None


def _ceilings(nodes: Sequence[Node], printed: dict[str, float]) -> list[tuple[int, float]]:
    """The first two places whose share is usually small. What comes first is the bulk, be it salt."""
    is_wet = nodes[0].food.nutrients[0, WATER_COLUMN] > _WET and nodes[0].id != WATER
    is_thin = nodes[0].id == WATER and sum(printed.get(name, 100) for name in SOLIDS) < _THIN
    minor = (
        (at, _ceiling(node, is_wet) or trace_of(node, printed) or (is_thin and _in_broth(node, printed)))
        for at, node in enumerate(nodes)
        if at and not node.percent
    )
    return list(islice(((at, share) for at, share in minor if share), 2))


def _in_broth(node: Node, printed: dict[str, float]) -> float | None:
    """By order alone a fifth of a broth would be meat; its protein leaves room for a few percent."""
    proteins = float(node.food.nutrients[0, NUTRIENTS.index("proteins")])
    return max(printed["proteins"], _ROUNDED) / proteins if proteins > _MEATY else None


def _ceiling(node: Node, in_wet_food: bool) -> float | None:
    if in_wet_food and not node.children and (is_binder(node.id) or node.state == POWDER):
        return usual_ceiling(node.id) or _BINDER
    return usual_ceiling(node.id) or (FREE_ORDER_BELOW / 200 if node.is_small else None)


def _pass_along(low: Floats, high: Floats, chain: list[int]) -> None:
    """In an ordered list, a floor holds for all before it, and a ceiling for all after it."""
    low[chain[::-1]] = np.maximum.accumulate(low[chain[::-1]], axis=0)
    high[chain] = np.minimum.accumulate(high[chain], axis=0)


def _bounds(siblings: _List, total: Floats, rng: Generator) -> tuple[Floats, Floats]:
    """Percentages are pinned at a random point of their rounding, wherever the others leave room for it."""
    low, high = (np.repeat(end, len(total), axis=1) for end in (siblings.low, siblings.high))
    declared = [at for at, node in enumerate(siblings.nodes) if node.percent]
    if relative := [at for at in declared if siblings.nodes[at].of_parent]:
        ends = np.array([declared_range(siblings.nodes[at]) for at in relative])
        low[relative] = np.maximum(low[relative], ends[:, :1] * total)
        high[relative] = np.minimum(high[relative], ends[:, 1:] * total)
        _pass_along(low, high, siblings.chain)
    floor, ceiling = low.copy(), high.copy()
    point = rng.random((len(declared), len(total)))
    floor[declared] = ceiling[declared] = low[declared] + point * (high[declared] - low[declared])
    _pass_along(floor, ceiling, siblings.chain)
    has_room = _can_hold(floor, ceiling, total)
    return np.where(has_room, floor, low), np.where(has_room, ceiling, high)


def _can_hold(low: Floats, high: Floats, total: Floats) -> NDArray[np.bool_]:
    reaches = (low.sum(axis=0) <= total + _ROUNDOFF) & (high.sum(axis=0) >= total - _ROUNDOFF)
    return reaches & (low <= high + _ROUNDOFF).all(axis=0)


def _fitted(shape: Floats, low: Floats, high: Floats, total: Floats) -> Floats:
    """Shares x = low + w tanh(s shape / w), where w = high - low, with the scale s that gives the total.

    x grows with shape, low and high alike, so the order of the list survives.
    """
    width, missing = high - low + 1e-15, np.maximum(total - low.sum(axis=0), 0)
    rate, scale = shape / width, missing / np.maximum(shape.sum(axis=0), 1e-300)
    filled = np.tanh(scale * rate)
    for _ in range(_NEWTON_STEPS):  # the sum is concave in s, so no step overshoots
        slope = (shape * (1 - filled**2)).sum(axis=0)
        scale = scale + np.maximum(missing - (width * filled).sum(axis=0), 0) / (slope + 1e-30)
        filled = np.tanh(scale * rate)
    shares = low + width * filled
    room = np.maximum(np.minimum(high, total) - shares, 0)
    rest = (total - shares.sum(axis=0)) / (room.sum(axis=0) + 1e-30)
    return shares + room * np.clip(rest, 0, 1)
