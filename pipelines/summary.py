"""What `tradewind run` says when it ends."""

import sys
import textwrap
from pathlib import Path

import polars as pl

from ..resources.analysis.summary import summary_of
from ..resources.study import Study
from .commands.options import Format
from .commands.output import print_frame, readable


def print_summary(study: Study, store: Path, form: Format) -> None:
    if (summary := summary_of(store)) is None:
        _say(f"The store at {store} has no scores yet; `tradewind status` shows what is missing.")
        print_frame(pl.DataFrame(), form)
        return
    _say(f"\n{readable(study.title)}".rstrip())
    scored = f"{summary.kinds['count'].sum():,} processes scored in {summary.categories} categories: "
    _say(scored + _listed(summary.kinds))
    if study.note:
        _say(readable(study.note))
    if summary.headline and (summary.spreads.height or form is not Format.TABLE):
        title = "Where origin matters most: {category}, {unit}, by consuming country"
        print_frame(summary.spreads, form, title.format(**summary.headline))
    if summary.cases.height:
        _say("\nLeft out, clamped or defaulted (the table `coverage` has the details):")
        _say(textwrap.fill(_listed(summary.cases), 110, initial_indent="  ", subsequent_indent="  "))
    _say(f"\nStored in {store}. Next: tradewind search, lca, why, sql or ui.")


def _listed(counts: pl.DataFrame) -> str:
    return "; ".join(f"{label} {count:,}" for label, count in counts.iter_rows()) + "."


def _say(text: str) -> None:
    print(text, file=sys.stderr)
