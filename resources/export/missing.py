"""What an export says of the processes that it cannot hold."""

import polars as pl

from tradewind.audit.topics import listed


def not_exported(unscored: pl.DataFrame) -> str:
    """Another tool would take a missing score for 0, so these rows of the table `unscored` stay behind."""
    labels = unscored.select(pl.format("{} [{}]", "name", "location")).to_series().to_list()
    return f"Processes without a score are not exported: {listed(labels)}."
