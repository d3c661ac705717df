"""What `tradewind run` says when it ends."""

import sys
from pathlib import Path

import polars as pl

from tradewind.audit.topics import LIKELY_WRONG

from ..resources.analysis.summary import summary_of
from ..resources.study import Study
from .commands.audit import print_findings
from .commands.options import Format
from .commands.output import print_frame, readable

_FEWEST_FINDINGS = 3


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
    _say_findings(summary.findings)
    _say(f"\nStored in {store}. Next: tradewind explore, search, model, source, lca, audit or ui.")


def _say_findings(findings: pl.DataFrame) -> None:
    """All that are likely to make scores wrong, and the first few in any case."""
    shown = findings.filter((pl.col("weight") >= LIKELY_WRONG) | (pl.int_range(pl.len()) < _FEWEST_FINDINGS))
    more = f", and `tradewind audit` has {findings.height - shown.height} more" * (
        shown.height < findings.height
    )
    _say(f"\nFindings, weightiest first{more}:" if shown.height else "\nThe audit found nothing to report.")
    print_findings(shown, sys.stderr)
    _say("The table `coverage` counts all that was left out, clamped or defaulted.")


def _listed(counts: pl.DataFrame) -> str:
    return "; ".join(f"{label} {count:,}" for label, count in counts.iter_rows()) + "."


def _say(text: str) -> None:
    print(text, file=sys.stderr)
