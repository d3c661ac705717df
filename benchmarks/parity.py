"""Compare Tradewind with Regioinvent 1.4.1 on a twin, and account for every difference.

    python run_regioinvent.py TWIN --dump edges.parquet
    python -m benchmarks.parity TWIN edges.parquet

Each known defect of the peer is re-enacted on Tradewind's edges. It explains an edge only if it gives the
peer's amount. The exit status is 1 if any process or edge is left unexplained.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

import tradewind
from benchmarks.twin import STUDY, twin_settings
from tradewind.regionalize.originals import Originals
from tradewind.resources.store import open_snapshot
from tradewind.resources.study.profile import stored_originals
from tradewind.tables.system import LINKS, PROCESSES

USER = ["name", "product", "location", "created"]
SUPPLIER = [f"supplier_{column}" for column in USER]
EDGE = USER + SUPPLIER
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Build:
    originals: Originals
    processes: pl.DataFrame
    links: pl.DataFrame

    def edges(self, links: pl.DataFrame) -> pl.DataFrame:
        named = self.processes.select(USER)
        suppliers = named[links["supplier_key"]].rename(dict(zip(USER, SUPPLIER, strict=True)))
        ends = named[links["process_key"]].hstack(suppliers).with_columns(links["amount"])
        return ends.group_by(EDGE).agg(pl.col("amount").sum())


def freight_of_one_market(build: Build) -> list[pl.DataFrame]:
    """Freight: it divides the amount of one market, not the sum over all, by the number of markets."""
    markets = build.originals.markets.select(
        "process_id", market_of="product", markets=pl.len().over("product")
    )
    keys = build.processes.select(supplier_id="process_id", supplier_key="process_key")
    amounts = (
        build.originals.inputs.filter("is_freight")
        .join(markets, on="process_id")
        .join(keys, on="supplier_id")
        .select("market_of", "supplier_key", amount=pl.col("amount") / pl.col("markets"))
        .with_columns(market=pl.int_range(pl.len()).over("market_of", "supplier_key"))
    )
    freight = build.links.filter(rule="freight").drop("amount")
    freight = freight.with_columns(market_of=build.processes["product"].gather(freight["process_key"]))
    # Which market that is depends on the order of the peer's database, so each one is tried.
    return [freight.join(one, on=["market_of", "supplier_key"]) for one in amounts.partition_by("market")]


def grid_power_not_swapped(build: Build) -> list[pl.DataFrame]:
    """Power: a copy that uses aluminium or cobalt power keeps its template's grid for its other power."""
    keys = build.processes.select(supplier_id="process_id", as_read="process_key")
    as_read = build.originals.inventory.inputs.join(keys, on="supplier_id").select("exchange_key", "as_read")
    smelters = build.links.join(build.links.filter(rule="industry power"), on="process_key", how="semi")
    kept = pl.when(rule="electricity").then("as_read").otherwise("supplier_key")
    return [smelters.join(as_read, on="exchange_key").with_columns(supplier_key=kept)]


def quebec_left_out(build: Build) -> list[pl.DataFrame]:
    """Heat: it leaves Quebec out of Canada's small-scale heat, though not out of its district heat."""
    heat = build.links.filter(rule="heat")
    heat = heat.hstack(build.processes.select("product", "location")[heat["supplier_key"]])
    small = heat.filter(pl.col("product").str.contains("small-scale"))
    inside = pl.col("amount") * (pl.col("location") != "CA-QC")
    return [
        small.with_columns(
            amount=inside * (pl.col("amount").sum() / inside.sum()).over("process_key", "exchange_key")
        )
    ]


DEFECTS: list[Callable[[Build], list[pl.DataFrame]]] = [
    freight_of_one_market,
    grid_power_not_swapped,
    quebec_left_out,
]


def differs(column: str) -> pl.Expr:
    ours, theirs = pl.col(column).fill_null(0), pl.col("peer").fill_null(0)
    return ~((ours - theirs).abs() <= TOLERANCE * pl.max_horizontal(ours.abs(), theirs.abs()))


def unexplained(build: Build, peer: pl.DataFrame) -> int:
    ours = build.processes.filter("created").select(USER)
    theirs = peer.filter("created").select(USER).unique()
    one_sided = pl.concat([ours, theirs]).unique(keep="none")
    print(
        f"Created processes: Tradewind {ours.height:,}, Regioinvent {theirs.height:,}, "
        f"on one side only {one_sided.height:,}"
    )
    both = build.edges(build.links).join(peer.rename({"amount": "peer"}), on=EDGE, how="full", coalesce=True)
    left = both.filter(differs("amount"))
    print(f"Edges: {both.height:,}, equal to {TOLERANCE:g}: {both.height - left.height:,}")
    for defect in DEFECTS:
        before = left.height
        for links in defect(build):
            enacted = build.edges(links).rename({"amount": "enacted"})
            touched = enacted.select(*USER, "supplier_product").unique().with_columns(touched=True)
            tried = left.join(enacted, on=EDGE, how="left").join(
                touched, on=[*USER, "supplier_product"], how="left"
            )
            left = tried.filter(pl.col("touched").is_null() | differs("enacted")).select(left.columns)
        print(f"  {before - left.height:>8,}  {defect.__doc__}")
    print(f"  {left.height:>8,}  unexplained")
    for frame in (one_sided, left):
        if frame.height:
            print(frame.head(20).write_csv())
    return one_sided.height + left.height


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("twin", type=Path)
    parser.add_argument("edges", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as store:
        tradewind.run(STUDY, store, overrides=twin_settings(arguments.twin), select="technosphere")
        with open_snapshot(store) as snapshot:
            processes = snapshot.read(PROCESSES).with_columns(created=pl.col("kind") != "original")
            build = Build(stored_originals(snapshot), processes, snapshot.read(LINKS))
    sys.exit(1 if unexplained(build, pl.read_parquet(arguments.edges)) else 0)


if __name__ == "__main__":
    main()
