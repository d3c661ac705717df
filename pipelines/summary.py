"""What `tradewind run` says when it ends."""

import sys
import textwrap
from pathlib import Path

import polars as pl

from tradewind.coverage import counts_by_topic
from tradewind.regionalize.highlights import headline_category, widest_spreads
from tradewind.tables.impact import CATEGORIES, SCORES, UNREGIONALIZED_SCORES
from tradewind.tables.provenance import COVERAGE
from tradewind.tables.system import PROCESSES

from ..resources.store import Snapshot, open_snapshot
from ..resources.study import Study
from .commands.options import Format
from .commands.output import print_frame, readable

_PRODUCTS_SHOWN = 8


def print_summary(study: Study, store: Path, form: Format) -> None:
    with open_snapshot(store) as snapshot:
        if not snapshot.has(SCORES):
            _say(f"The store at {store} has no scores yet; `tradewind status` shows what is missing.")
            print_frame(pl.DataFrame(), form)
            return
        processes = snapshot.read(
            PROCESSES, ["process_key", "kind", "product", "location", "unit", "template_id"]
        )
        categories = snapshot.read(CATEGORIES)
        kinds = processes["kind"].str.replace("_", " ").value_counts().sort("count", descending=True)
        _say(f"\n{readable(study.title)}".rstrip())
        _say(f"{processes.height:,} processes scored in {categories.height} categories: " + _listed(kinds))
        if study.note:
            _say(readable(study.note))
        if categories.height:
            _print_spreads(snapshot, processes, headline_category(categories), form)
        cases = counts_by_topic(snapshot.read(COVERAGE))
        if cases.height:
            _say("\nLeft out, clamped or defaulted (the table `coverage` has the details):")
            _say(textwrap.fill(_listed(cases), 110, initial_indent="  ", subsequent_indent="  "))
        _say(f"\nStored in {store}. Next: tradewind search, lca, why, sql or ui.")


def _print_spreads(snapshot: Snapshot, processes: pl.DataFrame, category: dict, form: Format) -> None:
    after, before = (
        snapshot.scan(table).filter(category_key=category["category_key"]).select(key, "score").collect()
        for table, key in ((SCORES, "process_key"), (UNREGIONALIZED_SCORES, "process_id"))
    )
    spreads = widest_spreads(processes, after, before, _PRODUCTS_SHOWN)
    if spreads.height or form is not Format.TABLE:
        title = "Where origin matters most: {category}, {unit}, by consuming country".format(**category)
        print_frame(spreads, form, title)


def _listed(counts: pl.DataFrame) -> str:
    return "; ".join(f"{label} {count:,}" for label, count in counts.iter_rows()) + "."


def _say(text: str) -> None:
    print(text, file=sys.stderr)
