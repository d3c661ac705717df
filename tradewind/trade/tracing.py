"""Tracing goods through the countries that pass them on, back to those that made them."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.coverage import Coverage
from tradewind.frames import sums_by
from tradewind.places.geography import ROW
from tradewind.tables.trade import SUPPLY
from tradewind.trade.matrices import countries_of, matrices

# A country whose books show no use at all would lose its market, although it is the books that are wrong.
_KEPT_OF_IMPORTS = 0.1
_MUCH_OF_TRADE = 0.1
_ROUNDING = 1e-11
_LEAST_SHARE, _MOST_TRACED_IN_FULL = 0.001, 100


def possible_trade(imports: pl.DataFrame, production: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """The flows, with the exports of a country scaled down where they exceed what it makes and imports."""
    cuts, names = [], countries_of(imports, production)
    for commodity, trade, output in matrices(imports, production, names):
        scale = export_scales(trade, output)
        cuts += [(commodity, names[int(i)], scale[i]) for i in np.flatnonzero(scale < 1)]
    scales = pl.DataFrame(cuts, {"hs": pl.String, "origin": pl.String, "scale": pl.Float64}, orient="row")
    flows = imports.join(scales, on=["hs", "origin"], how="left", maintain_order="left")
    tonnes, scale = pl.col("tonnes"), pl.col("scale")
    cut = flows.drop_nulls("scale").group_by("hs", "origin").agg(amount=(tonnes * (1 - scale)).sort().sum())
    coverage.add(
        "exports scaled down",
        "The country's recorded exports exceed what it makes and imports, so its buyers get less from it.",
        cut.with_columns(subject=pl.format("{} from {}", "hs", "origin")),
        "t",
    )
    totals = sums_by(flows.with_columns(amount=tonnes * (1 - scale)), ["hs"], "amount", "tonnes")
    lost = totals.rename({"hs": "subject", "tonnes": "all"})
    coverage.add(
        "trade contradicts production",
        f"Over {_MUCH_OF_TRADE:.0%} of its trade was scaled away, since the exporters lack the goods.",
        lost.filter(pl.col("amount") > _MUCH_OF_TRADE * pl.col("all")),
        "t",
    )
    return flows.with_columns(tonnes * scale.fill_null(1)).drop("scale").filter(tonnes > 0)


def least_share(asked: float | None, commodities: int) -> float:
    """Tracing links nearly every producer to every consumer, which a large study cannot afford."""
    if asked is not None:
        return asked
    return _LEAST_SHARE if commodities > _MOST_TRACED_IN_FULL else 0.0


def trace_origins(
    imports: pl.DataFrame, production: pl.DataFrame, least: float = 0.0, coverage: Coverage | None = None
) -> pl.DataFrame:
    """Each country's exports carry the mix of its production and imports (Kastner et al. 2011).

    `imports` must be `possible_trade`. Origins under the `least` share of a consumer's supply become RoW.
    """
    names = countries_of(imports, production).append(pl.Series([ROW])).unique().sort()
    codes, found, lumped, rest = [], [], [], names.to_list().index(ROW)
    for commodity, trade, output in matrices(imports, production, names):
        consumed = consumption_by_origin(trade, output)
        is_small = consumed < least * consumed.sum(axis=1, keepdims=True)
        is_small[:, rest] = False
        small = consumed.sum(axis=1, where=is_small)
        consumed[is_small] = 0
        consumed[:, rest] += small
        origin, consumer = consumed.T.nonzero()
        found.append((np.full(len(origin), len(codes)), origin, consumer, consumed[consumer, origin]))
        codes.append(commodity)
        lumped.append(small.sum())
    if not found:
        return SUPPLY.empty()
    if coverage:
        reason = f"Each is under {100 * least:g}% of its consumer's supply, so they are summed as RoW."
        amounts = pl.DataFrame({"subject": codes, "amount": lumped}).filter(pl.col("amount") > 0)
        coverage.add("small origins summed", reason, amounts, "t")
    code, origin, consumer, tonnes = map(np.concatenate, zip(*found, strict=True))
    columns = (pl.Series(codes).gather(code), names.gather(origin), names.gather(consumer), tonnes)
    return pl.DataFrame(dict(zip(SUPPLY.names, columns, strict=True)))


def export_scales(trade: NDArray, output: NDArray) -> NDArray:
    """The share s of its exports that each country can deliver; trade[i, j] is what i imports from j.

    For a country that is short, s exports = output + (1 - kept) trade s. That can leave its buyers short in
    turn, so each round solves for all those found so far.
    """
    exports, scale = trade.sum(axis=0), np.ones(len(output))
    short = np.zeros(len(output), dtype=bool)
    while (more := ~short & (exports * (1 - _ROUNDING) > output + trade @ scale)).any():
        short |= more
        passed_on = (1 - _KEPT_OF_IMPORTS) * trade[short]
        delivered = np.linalg.solve(
            np.eye(short.sum()) - passed_on[:, short] / exports[short],
            output[short] + passed_on[:, ~short].sum(axis=1),
        )
        scale[short] = np.maximum(delivered / exports[short], 0)
    return scale


def consumption_by_origin(trade: NDArray, output: NDArray) -> NDArray:
    """What each country (row) consumes from each origin.

    With trade[i, j] what i imports from j, and x = output + imports, the origins of x are
    R = (I - trade diag(1/x))^-1 diag(output), and country i consumes (x_i - exports_i) / x_i of its row.
    """
    exports, imports = trade.sum(axis=0), trade.sum(axis=1)
    # A ring of countries that only pass goods round has no origin, and would make the matrix singular.
    reached = output > 0
    while (wider := reached | (trade @ reached > 0)).sum() > reached.sum():
        reached = wider
    rows, makers = np.flatnonzero(reached), np.flatnonzero(output)
    handled = (output + imports)[rows]
    origins = np.linalg.solve(
        np.eye(len(rows)) - trade[np.ix_(rows, rows)] / handled, np.diag(output)[np.ix_(rows, makers)]
    )
    kept = 1 - exports[rows] / handled
    consumed = np.zeros_like(trade)
    consumed[np.ix_(rows, makers)] = origins * np.where(kept > 1e-13, kept, 0)[:, None]
    consumed[consumed < 1e-14 * output] = 0  # the solve leaves rounding dust where nothing flows
    return consumed
