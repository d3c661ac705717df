"""Multifunctional processes: those of Activity Browser, and those whose further products displace others'."""

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from tradewind.coverage import Coverage

_ROUNDING = 0.001


def allocated(
    nodes: pl.DataFrame, edges: pl.DataFrame, coverage: Coverage
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Do what the backend `functional_sqlite` does when it builds its matrices.

    There a product names its `processor`, and takes its `share` of all that process's exchanges. Where there
    are several products, each becomes a process. `edges` gain the `factor` of their amounts.
    """
    key = ["database", "code"]
    functions = nodes.drop_nulls("processor").select(
        "database",
        code="processor",
        product_code="code",
        made=pl.coalesce("product", "name"),
        made_in="unit",
        factor=pl.col("share").fill_null(1.0),
    )
    functions = functions.join(nodes, on=key, how="semi").with_columns(is_alone=pl.len().over(key) == 1)
    if functions.is_empty():
        return nodes, edges.with_columns(factor=1.0)
    totals = functions.group_by(key).agg(pl.sum("factor"), pl.first("is_alone")).join(nodes, on=key)
    coverage.add(
        "allocated data set",
        "Its exchanges are divided among its products by its own allocation factors.",
        totals.filter(~pl.col("is_alone")).select(subject="name"),
    )
    coverage.add(
        "allocation does not add up",
        "Its allocation factors do not add up to 1, and are used as they are: burden is lost or gained.",
        totals.filter((pl.col("factor") - 1).abs() > _ROUNDING).select(subject="name"),
    )
    is_production = pl.col("kind") == "production"
    shared = (
        edges.join(functions, on=key)
        .filter(~is_production | (pl.col("input_code") == pl.col("product_code")))
        .with_columns(
            code=pl.when("is_alone").then("code").otherwise("product_code"),
            factor=pl.when(is_production).then(1.0).otherwise("factor"),
        )
        .filter(pl.col("factor") != 0)
    )
    others = edges.join(functions, on=key, how="anti").with_columns(factor=1.0)
    several = functions.filter(~pl.col("is_alone"))
    parts = nodes.join(several, on=key).with_columns(
        activity_id="code", code="product_code", product="made", unit="made_in", type=pl.lit("process")
    )
    kept = nodes.join(parts, on=key, how="anti").join(several, on=key, how="anti")
    alone = pl.struct(key).is_in(functions.select(pl.struct(key)).to_series().implode())
    kept = kept.with_columns(type=pl.when(alone).then(pl.lit("process")).otherwise("type"))
    return pl.concat([kept, parts.select(nodes.columns)]), pl.concat([others, shared.select(others.columns)])


def with_own_products(made: pl.DataFrame) -> pl.DataFrame:
    """Mark, of each process's products, the one that `is_own`. The others then displace their makers'.

    Brightway solves such processes together, so any pairing gives a product the same score. Where
    processes and products cannot be paired, the matrix is not square, and `is_own` is null.
    """
    is_shared = pl.col("process_id").is_duplicated() | pl.col("product_id").is_duplicated()
    if not made.select(is_shared.any()).item():
        return made.with_columns(is_own=True)
    made = made.sort("process_id", "product_id")
    process, product = (
        made[name].rank("dense").to_numpy().astype(np.int32) - 1 for name in ("process_id", "product_id")
    )
    processes, products = int(process.max()) + 1, int(product.max()) + 1
    ones = np.ones(made.height)
    paired = maximum_bipartite_matching(csr_array((ones, (process, product))), perm_type="column")
    both = csr_array((ones, (process, product + processes)), shape=(processes + products,) * 2)
    is_own = pl.Series(paired[process] == product)
    group = pl.Series(connected_components(both, directed=False)[1][process])
    pairs = pl.col("is_own").sum()
    is_square = (
        (pairs == pl.col("process_id").n_unique()) & (pairs == pl.col("product_id").n_unique())
    ).over("group")
    return (
        made.with_columns(is_own=is_own, group=group)
        .with_columns(is_own=pl.when(is_square).then("is_own"))
        .drop("group")
    )
