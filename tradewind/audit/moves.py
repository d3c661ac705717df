"""Scores that regionalizing moved further than an analyst would take on trust."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from tradewind.audit.findings import finding
from tradewind.audit.topics import NEGATIVE_WATER, SIGN, THREEFOLD, WHOLE_CATEGORY, ZERO, listed
from tradewind.lca.solver.equations import Flags, Floats, Indices
from tradewind.regionalize.highlights import headline_category
from tradewind.tables.audit import MOVED_SCORES
from tradewind.units import size

_KEPT = 100
_ROUNDING = 1e-9
# A category moved as a whole if three quarters of its scores moved one way, and half of them by this factor.
_WHOLE_MOVE, _FEWEST_SCORES, _SAMPLE = 1.5, 3, 20_000
_WATER_USE = r"(?i)water[ _-]*(use|consum|scarc|depriv|deplet|footprint|withdraw)|\baware\b|^water$"
_RETURNS_WATER = r"(?i)waste|sewage|effluent"


@dataclass(frozen=True)
class Moves:
    processes: pl.DataFrame
    categories: pl.DataFrame
    originals: Floats
    """Unregionalized scores at the originals' keys; like `scores`, a row for each category."""
    scores: Floats
    templates: Indices
    """The key of each process's template, or its own if it has none."""

    def flipped(self) -> Indices:
        """The processes whose score changed sign in some category, or is negative and had no template."""
        return np.flatnonzero(np.logical_or.reduce([found.flipped for found in self._found], initial=False))

    def findings(self) -> list[pl.DataFrame]:
        whole = [
            f"{self._label(key)} (the median score is {found.whole_move:.2g} times the unregionalized one)"
            for key, found in enumerate(self._found)
            if found.whole_move is not None
        ]
        findings = [finding(WHOLE_CATEGORY, len(whole), whole)] if whole else []
        return findings + [self._finding(str(topic), rows) for (topic,), rows in self.table.group_by("topic")]

    @cached_property
    def table(self) -> pl.DataFrame:
        """`moved_scores` with each row's `product`, the headline category first."""
        parts = [MOVED_SCORES.empty().with_columns(product=pl.lit(""))]
        headline = headline_category(self.categories)["category_key"] if self.categories.height else 0
        for key in sorted(range(self.categories.height), key=lambda key: key != headline):
            found, category = self._found[key], self.categories.row(key, named=True)
            for topic, (keys, extremity) in found.topics.items():
                if not len(keys):
                    continue
                least = np.partition(extremity, -_KEPT)[-_KEPT] if len(keys) > _KEPT else -np.inf
                top = np.flatnonzero(extremity >= least)
                top = keys[top[np.argsort(-extremity[top], kind="stable")[:_KEPT]]]
                rows = self.processes[top].with_columns(
                    topic=pl.lit(topic),
                    method=pl.lit(category["method"]),
                    category=pl.lit(category["category"]),
                    unregionalized=pl.Series(self._before(key, top), nan_to_null=True),
                    score=pl.Series(self.scores[key, top]),
                )
                parts.append(rows.select(*MOVED_SCORES.names, "product"))
        return pl.concat(parts)

    def _finding(self, topic: str, rows: pl.DataFrame) -> pl.DataFrame:
        keys = {key: found.topics[topic][0] for key, found in enumerate(self._found) if topic in found.topics}
        concerned = np.zeros(self.processes.height, np.bool_)
        for some in keys.values():
            concerned[some] = True
        count = int(concerned.sum())
        categories = [self._label(key) for key in sorted(keys, key=lambda k: -len(keys[k])) if len(keys[key])]
        examples = rows.unique("product", keep="first", maintain_order=True).head(2)
        named = [_example(row, len(categories) > 1) for row in examples.iter_rows(named=True)]
        where = listed(categories) if len(categories) == 1 else f"{len(categories)} categories"
        return finding(topic, count, named, f"{count:,} of {len(concerned):,} processes in {where}, such as ")

    def _label(self, key: int) -> str:
        method, category = self.categories.select("method", "category").row(key)
        return category if self.categories["method"].n_unique() == 1 else f"{method}: {category}"

    def _before(self, category_key: int, keys: Indices | slice = slice(None)) -> Floats:
        return self.originals[category_key, self.templates[keys]] * self._in_own_unit[keys]

    @cached_property
    def _in_own_unit(self) -> Floats:
        """Not a number for a process without a template."""
        sizes = self.processes.select(size("unit")).to_series().to_numpy()
        has_template = (self.processes["kind"] == "original").to_numpy()[self.templates]
        return np.where(has_template, sizes / sizes[self.templates], np.nan)

    @cached_property
    def _found(self) -> "list[_InCategory]":
        is_water = self.categories["category"].str.contains(_WATER_USE)
        # Treating waste water does return more than it draws.
        is_good = (pl.col("output_amount") > 0) & ~pl.col("product").str.contains(_RETURNS_WATER)
        goods = self.processes.select(is_good).to_series().to_numpy() if is_water.any() else None
        return [
            _in_category(self._before(key), self.scores[key], goods if is_water[key] else None)
            for key in range(self.categories.height)
        ]


@dataclass(frozen=True)
class _InCategory:
    topics: dict[str, tuple[Indices, Floats]]
    """The processes concerned, and how extreme each is."""
    flipped: Flags
    whole_move: float | None


def _in_category(before: Floats, after: Floats, water_users: Flags | None) -> _InCategory:
    sample = slice(None, None, 1 + len(before) // _SAMPLE)
    sizes = np.abs(before[sample])
    # What cancels leaves a rounding error of either sign.
    floor = _ROUNDING * np.median(sizes[sizes > 0]) if (sizes > 0).any() else 0.0
    with np.errstate(all="ignore"):
        ratio = after / before
        keys = np.flatnonzero((ratio > 3) | (ratio < 1 / 3))
        keys = keys[np.maximum(np.abs(before[keys]), np.abs(after[keys])) > floor]
        old, new, moved = np.abs(before[keys]), np.abs(after[keys]), ratio[keys]
        is_zero = new <= _ROUNDING * old
        is_sign = ~is_zero & (moved < 0) & (old > floor)
        kinds = {
            ZERO: (is_zero, old),
            SIGN: (is_sign, np.minimum(old, new)),
            # A score that was 0 has no ratio, and comes last.
            THREEFOLD: (~is_zero & ~is_sign, np.where(old > floor, np.abs(np.log(new / old)), 0)),
        }
    topics: dict[str, tuple[Indices, Floats]] = {
        topic: (keys[applies], extremity[applies]) for topic, (applies, extremity) in kinds.items()
    }
    flipped = np.isnan(before) & (after < 0)
    flipped[topics[SIGN][0]] = True
    if water_users is not None:
        keys = np.flatnonzero(water_users & (after < -floor))
        topics[NEGATIVE_WATER] = keys, np.nan_to_num(before[keys]) - after[keys]
        other = ~np.isin(topics[SIGN][0], keys)
        topics[SIGN] = topics[SIGN][0][other], topics[SIGN][1][other]
    return _InCategory(topics, flipped, _whole_move(ratio[sample][sizes > floor]))


def _whole_move(ratios: Floats) -> float | None:
    if len(ratios) < _FEWEST_SCORES:
        return None
    low, median, high = np.quantile(ratios, [0.25, 0.5, 0.75])
    has_moved = (median > _WHOLE_MOVE and low > 1) or (median < 1 / _WHOLE_MOVE and high < 1)
    return float(median) if has_moved else None


def _example(row: dict, with_category: bool) -> str:
    start = "" if row["unregionalized"] is None else "from {unregionalized:.3g} to ".format(**row)
    return "{name} [{location}], {start}{score:.3g}".format(**row, start=start) + with_category * (
        f" in {row['category']}"
    )
