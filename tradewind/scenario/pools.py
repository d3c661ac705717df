"""Pools: links that split one demand among suppliers in proportion to their volumes.

A market is a pool. So is the heat that a copy buys straight from its country's plants.
"""

from collections.abc import Mapping

import numpy as np
import polars as pl

from tradewind.scenario.baseline import Baseline
from tradewind.tables.inventory import INVENTORY_INPUTS
from tradewind.tables.system import LINKS
from tradewind.units import size

# Far deeper than any database nests its markets; only markets that supply each other come this far.
_ROUNDS = 200
POOL = ["process_key", "part"]


def pooled_links(baseline: Baseline, processes: pl.DataFrame) -> pl.DataFrame:
    """Links from `processes` into pools, with `link` (row in `links`) and `weight` (share in the baseline).

    `part` tells a process's pools apart, and is empty for a market. `source_key` is the original that a
    technology mix's supplier stands for. `base_amount` is in the base unit of its kind.
    """
    links = baseline.scan(LINKS).with_row_index("link")
    links = links.filter(pl.col("supplier_key").is_in(processes["process_key"].implode())).collect()
    buyers = baseline.processes.select("product", "kind", "is_market", "output_amount")[links["process_key"]]
    links = links.hstack(buyers).with_columns(
        sold=baseline.processes["product"].gather(links["supplier_key"]),
        unit=baseline.processes["unit"].gather(links["supplier_key"]),
    )
    in_markets = links.filter(
        "is_market",
        pl.col("product") == pl.col("sold"),
        pl.col("supplier_key") != pl.col("process_key"),
        pl.col("amount") / pl.col("output_amount") > 0,
    )
    from_plants = links.filter(~pl.col("is_market"), pl.col("amount") != 0).filter(
        pl.len().over("process_key", "exchange_key") > 1
    )
    pooled = pl.concat(
        [in_markets.with_columns(part=None), from_plants.with_columns(part="exchange_key")],
        how="vertical_relaxed",
    )
    return (
        pooled.join(_sources(baseline, pooled), on=["kind", "exchange_key"], how="left")
        .with_columns(base_amount=pl.col("amount") * size("unit"))
        .select(
            *POOL,
            "link",
            "supplier_key",
            "source_key",
            "amount",
            "base_amount",
            weight=pl.col("base_amount") / pl.col("base_amount").sort().sum().over(POOL),
            is_new=False,
        )
        .sort("link")
    )


def _sources(baseline: Baseline, pooled: pl.DataFrame) -> pl.DataFrame:
    mixed = pooled.filter(kind="technology_mix").select("kind", "exchange_key").unique()
    named = baseline.scan(INVENTORY_INPUTS).select("exchange_key", process_id="supplier_id")
    keys = baseline.processes.lazy().filter(kind="original").select("process_id", source_key="process_key")
    return (
        mixed.lazy().join(named, on="exchange_key").join(keys, on="process_id").drop("process_id").collect()
    )


def reweighed(pools: pl.DataFrame, factors: Mapping[int, float]) -> pl.DataFrame:
    """Add each link's `multiplier`, and whether its pool `changed` or was `emptied` of all supply.

    share' = share * factor / sum(share * factor). That sum is the factor of the market itself, by which it
    weighs in the groups above it. A new supplier's `weight` is per unit of volume, and its factor a volume.
    """
    if pools.is_empty():
        return pools.with_columns(multiplier=1.0, changed=False, emptied=False).clear()
    pool = pools.select(pl.struct(POOL).rank("dense") - 1).to_series().to_numpy()
    weight, supplier, buyer = (pools[name].to_numpy() for name in ("weight", "supplier_key", "process_key"))
    edited = (
        pools.select(
            pl.coalesce(
                pl.col(key).replace_strict(factors, default=None, return_dtype=pl.Float64)
                for key in ("supplier_key", "source_key")
            )
        )
        .to_series()
        .to_numpy()
    )
    is_market = pools["part"].is_null().to_numpy()
    of_markets = np.ones(max(supplier.max(), buyer.max()) + 1)
    factor = growth = np.ones(len(pool))
    for _ in range(_ROUNDS):
        previous, factor = factor, np.where(np.isnan(edited), of_markets[supplier], edited)
        # Written as a change from 1, so that an untouched pool stays at exactly 1.
        growth = 1 + np.bincount(pool, weight * (factor - ~pools["is_new"].to_numpy()))[pool]
        growth[np.bincount(pool, factor)[pool] == 0] = 0
        of_markets[buyer[is_market]] = growth[is_market]
        if np.array_equal(previous, factor):
            break
    weighed = pools.with_columns(factor=factor, growth=growth, emptied=growth == 0)
    uneven = (pl.col("factor").n_unique().over(POOL) > 1) | pl.col("is_new").any().over(POOL)
    return weighed.with_columns(
        changed=uneven & ~pl.col("emptied"), multiplier=pl.col("factor") / pl.col("growth")
    )


def supplier_weights(pools: pl.DataFrame, market_key: int, edited: pl.Series) -> pl.DataFrame:
    """The `weight` of each final `supplier_key` in a market, through inner markets that are not `edited`."""
    markets = pools.filter(pl.col("part").is_null(), ~pl.col("process_key").is_in(edited.implode()))
    inner = markets.select(supplier_key="process_key", next_key="supplier_key", part_weight="weight")
    found = pools.filter(pl.col("part").is_null(), process_key=market_key).select("supplier_key", "weight")
    for _ in range(_ROUNDS):
        deeper = found.join(inner, on="supplier_key", how="left", maintain_order="left_right")
        if not deeper["next_key"].count():
            break
        found = deeper.group_by(
            supplier_key=pl.coalesce("next_key", "supplier_key"), maintain_order=True
        ).agg((pl.col("weight") * pl.col("part_weight").fill_null(1)).sum())
    return found
