"""Turning volumes and shares into factors: new volume over old."""

from collections import defaultdict
from collections.abc import Sequence

import polars as pl

from tradewind.places.geography import GLOBAL
from tradewind.scenario.edits import Faults, UnusableEditError
from tradewind.scenario.pools import supplier_weights
from tradewind.scenario.targets import Target
from tradewind.units import size

_ROUNDING = 1e-9


def volume_factors(
    targets: Sequence[Target], pools: pl.DataFrame, processes: pl.DataFrame, faults: Faults
) -> tuple[dict[int, float], dict[int, int]]:
    """By process key, its factor (for a new supplier, its volume) and the row of the edit that set it."""
    factors: dict[int, float] = {}
    rows = {process.process_key: target.edit.row for target in targets for process in target.processes}
    shares: dict[str, list[Target]] = defaultdict(list)
    for target in targets:
        edit = target.edit
        if edit.quantity == "share":
            shares[target.product].append(target)
        else:
            old = target.volume if edit.quantity == "production volume" else None
            factors |= dict.fromkeys(_keys(target), edit.value / (old or 1))
    for product, sharing in shares.items():
        try:
            weights = _weights(
                sharing, pools, processes.filter(product=product), pl.Series(list(rows), dtype=pl.Int32)
            )
            solved = _for_shares(sharing, weights, factors)
        except UnusableEditError as fault:
            for target in sharing:
                faults.add(target.edit.row, str(fault))
        else:
            factors |= solved
            rows = dict.fromkeys(solved, sharing[0].edit.row) | rows
    return factors, rows


def _weights(
    sharing: Sequence[Target], pools: pl.DataFrame, ours: pl.DataFrame, edited: pl.Series
) -> dict[int, float]:
    """Each producer's weight in the market, or the world, that the shares refer to."""
    if len({target.market for target in sharing}) > 1:
        raise UnusableEditError("the shares of one product must all refer to the same market")
    markets = ours.filter("is_market", location=GLOBAL).sort(
        pl.col("kind") != "production_market", "process_key"
    )
    makers = ours.filter(~pl.col("is_market"), kind="original")
    volumes = makers.select(pl.col("production_volume") * size("unit")).to_series()
    if market := sharing[0].market:
        key = market.process_key
    elif "production_market" not in markets["kind"] and not volumes.null_count() and volumes.sum():
        entering = pools.filter("is_new").join(ours, on="process_key", how="semi")
        sizes = dict(entering.select("supplier_key", "unit_size").iter_rows()) if entering.height else {}
        return dict(zip(makers["process_key"], volumes, strict=True)) | sizes
    elif markets.height:
        key = markets["process_key"][0]
    else:
        raise UnusableEditError("world production is unknown (no volumes, no global market); name a market")
    return dict(supplier_weights(pools, key, edited).iter_rows())


def _for_shares(
    sharing: Sequence[Target], weights: dict[int, float], factors: dict[int, float]
) -> dict[int, float]:
    """The others keep their volumes, so a share s needs the weight s / (1 - sum of s) times theirs."""
    asked = sum(target.edit.value for target in sharing)
    if asked > 1 + _ROUNDING:
        raise UnusableEditError(f"the shares of this product add up to {asked:g}, which is more than 1")
    others = weights.keys() - {key for target in sharing for key in _keys(target)}
    rest = sum(weights[key] * factors.get(key, 1) for key in sorted(others))
    solved: dict[int, float] = {}
    if asked >= 1 - _ROUNDING:
        # No finite volume leaves the others nothing: they close, and their volume changes hands.
        whole = sum(weights.get(key, 0) for t in sharing if not t.new_in for key in _keys(t)) + rest
        solved = dict.fromkeys(others, 0.0)
    elif rest:
        whole = rest / (1 - asked)
    else:
        raise UnusableEditError("no other supplier is left to take the rest of the market")
    for target in sharing:
        weight = sum(weights.get(key, 0) for key in _keys(target))
        if not weight and target.edit.value:
            raise UnusableEditError("it supplies nothing to that market, so no volume gives it a share")
        if weight:
            solved |= dict.fromkeys(_keys(target), target.edit.value * whole / weight)
    return solved


def _keys(target: Target) -> list[int]:
    return [process.process_key for process in target.processes]
