"""Two stores side by side."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from tradewind.compare import Comparison, compare
from tradewind.lca.finder import find_categories
from tradewind.tables.impact import CATEGORIES

from ..store import open_snapshot
from .provenance import source_line


def compare_stores(before: Path, after: Path, top: int, wanted: Sequence[str]) -> tuple[Comparison, str]:
    """In the `wanted` categories, or in all; and a line on what the two stores rest on."""
    with open_snapshot(before) as old, open_snapshot(after) as new:
        both = pl.concat(store.read(CATEGORIES, ["method", "category", "unit"]) for store in (new, old))
        known = both.unique(["method", "category"], keep="first", maintain_order=True)
        chosen = pl.concat(_named(known, text) for text in wanted).unique() if wanted else known
        sources = f"Before: {source_line(old, None)} | After: {source_line(new, None)}"
        return compare(old.scan, new.scan, top, chosen), sources


def _named(known: pl.DataFrame, text: str) -> pl.DataFrame:
    """A category's whole name stands for it in every method."""
    if (same := known.filter(category=text)).height:
        return same
    return find_categories(known, text)
