"""Rows of the `findings` table."""

from collections.abc import Iterable, Sequence

import polars as pl

from tradewind.audit.topics import TOPICS, listed
from tradewind.tables.audit import FINDINGS


def finding(topic: str, count: int, subjects: Sequence[str], lead: str = "") -> pl.DataFrame:
    weight, sentence, advice, _ = TOPICS[topic]
    row = (weight, topic, count, sentence.format(lead + listed(subjects)), advice)
    return pl.DataFrame([row], FINDINGS.schema, orient="row")


def coverage_findings(coverage: pl.DataFrame) -> list[pl.DataFrame]:
    """One for each weighty topic of `coverage`, naming its commonest subjects."""
    counted = (
        coverage.filter(pl.col("topic").is_in(list(TOPICS)))
        .group_by("topic", "subject")
        .agg(pl.col("count").sum())
        .sort("count", "subject", descending=[True, False])
    )
    return [
        finding(str(topic), int(rows["count"].sum()), rows["subject"].to_list())
        for (topic,), rows in counted.group_by("topic")
    ]


def by_weight(findings: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Of findings on one topic, the first is kept."""
    rows = pl.concat([FINDINGS.empty(), *findings]).unique("topic", keep="first")
    return rows.sort("weight", "topic", descending=[True, False])
