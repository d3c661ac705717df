"""Stored trade, a few commodities at a time, so that memory does not grow with the study."""

from collections.abc import Iterator

import polars as pl

from tradewind.tables.trade import QUANTITY_CHANGES, TRADE_FLOWS, TRADE_YEARS
from tradewind.trade.flows import screened

from . import Snapshot

_COMMODITIES_AT_ONCE = 150


def flow_batches(snapshot: Snapshot) -> Iterator[pl.DataFrame]:
    """Every year of some commodities, as read. There is always at least one batch."""
    for batch in _batches(snapshot):
        yield snapshot.scan(TRADE_FLOWS).filter(batch).collect()


def screened_batches(snapshot: Snapshot) -> Iterator[pl.DataFrame]:
    for batch in _batches(snapshot):
        flows = snapshot.scan(TRADE_FLOWS).select(*TRADE_FLOWS.key, "tonnes").filter(batch).collect()
        yield screened(flows, snapshot.scan(QUANTITY_CHANGES).filter(batch).collect())


def _batches(snapshot: Snapshot) -> Iterator[pl.Expr]:
    codes = snapshot.read(TRADE_YEARS)["hs"].unique().sort().to_list() or [""]
    for start in range(0, len(codes), _COMMODITIES_AT_ONCE):
        some = codes[start : start + _COMMODITIES_AT_ONCE]
        yield pl.col("hs").is_between(pl.lit(some[0]), pl.lit(some[-1]))
