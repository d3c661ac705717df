"""Two stores side by side."""

from pathlib import Path

from tradewind.compare import Comparison, compare
from tradewind.errors import TradewindError, suggestion
from tradewind.tables.impact import CATEGORIES

from ..store import open_snapshot


def compare_stores(before: Path, after: Path, top: int, category: str | None) -> Comparison:
    with open_snapshot(before) as old, open_snapshot(after) as new:
        known = {name for store in (old, new) for name in store.read(CATEGORIES)["category"]}
        if category and category not in known:
            raise TradewindError(f"Neither store has the category {category!r}.{suggestion(category, known)}")
        return compare(old.scan, new.scan, top, category)
