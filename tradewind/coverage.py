"""The running account of what a stage left out, clamped or defaulted."""

import logging

import polars as pl

from tradewind.tables.provenance import COVERAGE


def counts_by_topic(coverage: pl.DataFrame) -> pl.DataFrame:
    return coverage.group_by("topic").agg(pl.col("count").sum()).sort("topic")


class Coverage:
    """Collects rows of the `coverage` table. A `topic` is a short fixed label; a `reason` is a sentence."""

    def __init__(self, stage: str = "") -> None:
        self._stage = stage
        self._parts = [COVERAGE.empty()]

    def add(self, topic: str, reason: str, rows: pl.DataFrame, unit: str | None = None) -> None:
        """Count `rows` by their `subject`, summing the optional columns `count` (else 1) and `amount`."""
        if rows.is_empty():
            return
        totals = [pl.col("count").sum() if "count" in rows.columns else pl.len().alias("count")]
        if "amount" in rows.columns:
            totals.append(pl.col("amount").sort().sum())
        counted = rows.group_by(pl.col("subject").cast(pl.String).fill_null("")).agg(totals)
        labels = {"stage": self._stage, "topic": topic, "reason": reason, "unit": unit}
        labelled = counted.with_columns(pl.lit(text, pl.String).alias(name) for name, text in labels.items())
        self._parts.append(COVERAGE.conform(labelled))

    def add_one(self, topic: str, reason: str, subject: str, count: int = 1) -> None:
        if count:
            self.add(topic, reason, pl.DataFrame({"subject": [subject], "count": [count]}))

    def include(self, other: "Coverage", without: pl.Expr) -> None:
        """Take over the counts of `other`, but for some rows."""
        kept = other.frame().filter(~without)
        self._parts.append(kept.with_columns(stage=pl.lit(self._stage)))

    def log(self, source: str) -> None:
        """For work outside the pipeline, which has no `coverage` table to look in."""
        counts = counts_by_topic(self.frame())
        if counts.height:
            listed = "; ".join(f"{topic} {count:,}" for topic, count in counts.iter_rows())
            logging.getLogger("tradewind").warning("%s: %s.", source, listed)

    def frame(self) -> pl.DataFrame:
        return pl.concat(self._parts).sort(COVERAGE.names)
