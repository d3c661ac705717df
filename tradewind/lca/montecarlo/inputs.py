"""The amount of every link in one draw."""

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from tradewind.lca.solver.equations import Flags, Floats, Indices
from tradewind.units import kind


class DrawnLinks:
    """Link i is its baseline amount times `factors[source[i]]`, so links of one source move together.

    The links through which a market buys its product are then scaled back to their baseline total.
    `market` holds that market's key for such a link, and -1 for any other. `sizes` are those of the links'
    units, which may differ within a market.
    """

    def __init__(
        self, amounts: Floats, source: Indices, market: Indices, varies: Flags, sizes: Floats
    ) -> None:
        self._amounts, self._source = amounts, source
        moving = np.zeros(market.max(initial=0) + 2, np.bool_)
        moving[market[varies[source]]] = True
        moving[-1] = False
        self._shares = np.flatnonzero(moving[market])
        self._market = (np.cumsum(moving) - 1)[market[self._shares]]
        at = self._market, source[self._shares]
        self._mixes = csr_array(((amounts * sizes)[self._shares], at), shape=(moving.sum(), len(varies)))
        self._totals = self._mixes @ np.ones(len(varies))

    def amounts(self, factors: Floats) -> Floats:
        amounts = factors.take(self._source)
        amounts *= self._amounts
        totals = self._mixes @ factors
        # A scenario may have closed all of a year's origins. That market then keeps its baseline mix.
        empty = np.equal(totals, 0)
        amounts[self._shares] *= (self._totals / np.where(empty, 1, totals))[self._market]
        if empty.any():
            restored = self._shares[empty[self._market]]
            amounts[restored] = self._amounts[restored]
        return amounts


def mixing_markets(processes: pl.DataFrame, process: Indices, supplier: Indices) -> Indices:
    """For each link, the key of the market whose share it is, or -1. A market's losses are no share."""
    goods = (
        processes.with_columns(unit=kind("unit"))
        .select(pl.struct("product", "unit").rank("dense"))
        .to_series()
        .to_numpy()
    )
    is_market = processes["is_market"].to_numpy()
    is_share = is_market[process] & (goods[process] == goods[supplier]) & (process != supplier)
    return np.where(is_share, process, -1)
