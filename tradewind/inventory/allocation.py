"""From data sets with any number of products to processes with one each."""

from dataclasses import dataclass

import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory.datasets import CO_PRODUCT, REFERENCE, Datasets
from tradewind.units import kind, measured_in, size

_ROUNDING = 0.001


@dataclass(frozen=True)
class Allocated:
    processes: pl.DataFrame
    """The inventory's columns, with `dataset`, `file`, `fault`, `product_id` and `is_main`."""
    shares: pl.DataFrame
    """The allocation factors of these processes."""
    without_share: pl.DataFrame
    """Co-products that became no process."""

    def share_out(self, exchanges: pl.DataFrame) -> pl.DataFrame:
        """Give each process its part of its data set's `exchanges`, by scaling their `factor`.

        What has no allocation factor goes to the main product.
        """
        whole = self.shares.filter(pl.col("index").is_null()).drop("index")
        own = self.shares.drop_nulls("index").rename({"share": "own_share"})
        has_own = own.select("dataset", "index").unique().with_columns(no_share=0.0)
        processes = self.processes.select("dataset", "product_id", "process_id", "is_main")
        share = pl.coalesce("own_share", "no_share", "share", pl.col("is_main").cast(pl.Float64))
        return (
            exchanges.join(processes.join(whole, on=["dataset", "product_id"], how="left"), on="dataset")
            .join(own, on=["dataset", "product_id", "index"], how="left")
            .join(has_own, on=["dataset", "index"], how="left")
            .filter(share != 0)
            .select(*exchanges.drop("factor").columns, "process_id", pl.col("factor") * share)
        )


def allocate(datasets: Datasets, coverage: Coverage) -> Allocated:
    outputs = _outputs(datasets, coverage)
    shares = datasets.shares.unique(["dataset", "product_id", "index"], keep="first", maintain_order=True)
    several = outputs.filter(pl.len().over("dataset") > 1)
    shares = shares.join(several, on=["dataset", "product_id"], how="semi")
    with_share = shares.select("dataset", "product_id").unique().with_columns(has_share=True)
    outputs = outputs.join(with_share, on=["dataset", "product_id"], how="left", maintain_order="left")
    is_kept = pl.col("is_main") | pl.col("has_share").is_not_null()
    coverage.add(
        "co-product without allocation",
        "Its data set gives it no allocation factor, so it carries no burden and supplies nothing.",
        outputs.filter(~is_kept).select(subject="product"),
    )
    # A main product that the factors pass over gets nothing, rather than everything a second time.
    passed_over = outputs.filter(pl.col("is_main"), pl.col("has_share").is_null()).join(
        shares.filter(pl.col("index").is_null()), on="dataset", how="semi"
    )
    shares = pl.concat([shares, passed_over.select("dataset", "product_id", share=0.0)], how="diagonal")
    _count_shares(datasets, shares, coverage)
    is_alone = pl.len().over("activity_id") == 1
    process_id = (
        pl.when(is_alone).then("activity_id").otherwise(pl.format("{}_{}", "activity_id", "product_id"))
    )
    return Allocated(
        outputs.filter(is_kept).with_columns(process_id=process_id), shares, outputs.filter(~is_kept)
    )


def _outputs(datasets: Datasets, coverage: Coverage) -> pl.DataFrame:
    """One row for each product of each data set. The main one is the reference, else the first listed."""
    by_product = ["dataset", "product_id"]
    listed = (
        datasets.exchanges.filter(pl.col("role").is_in([REFERENCE, CO_PRODUCT]), pl.col("amount") != 0)
        .rename({"flow_id": "product_id", "flow": "product"})
        .sort("dataset", pl.col("role") != REFERENCE, "index")
        .with_columns(first_unit=pl.col("unit").first().over(by_product))
    )
    converts = kind("unit") == kind("first_unit")
    coverage.add(
        "co-product without allocation",
        "Its data set lists it again in a unit that does not convert; that amount is left out.",
        listed.filter(~converts).select(subject="product"),
    )
    outputs = (
        listed.filter(converts)
        .with_columns(output_amount=pl.col("amount") * pl.col("factor") * (size("unit") / size("first_unit")))
        .group_by(by_product, maintain_order=True)
        .agg(
            pl.col("output_amount").sum(), pl.first("role", "product", "unit", "production_volume", "mass_kg")
        )
        .filter(
            (pl.col("output_amount") != 0) | (pl.col("role") == REFERENCE) | (pl.len().over("dataset") == 1)
        )
        .with_columns(
            mass_kg=pl.coalesce("mass_kg", measured_in("unit", "kg")),
            is_main=pl.col("dataset").is_first_distinct(),
        )
        .join(datasets.activities, on="dataset", maintain_order="left")
    )
    coverage.add(
        "data set without reference product",
        "Its first product is taken as the reference.",
        outputs.filter(pl.col("is_main"), pl.col("role") != REFERENCE)
        .join(datasets.shares, on="dataset", how="anti")
        .select(subject="name"),
    )
    return outputs


def _count_shares(datasets: Datasets, shares: pl.DataFrame, coverage: Coverage) -> None:
    totals = shares.group_by("dataset", "index").agg(pl.col("share").sort().sum())
    named = totals.join(datasets.activities, on="dataset").rename({"name": "subject"})
    coverage.add(
        "allocated data set",
        "Its exchanges are divided among its products by its own allocation factors.",
        named.unique("dataset").select("subject"),
    )
    coverage.add(
        "allocation does not add up",
        "Its allocation factors do not add up to 1, and are used as they are: burden is lost or gained.",
        named.filter((pl.col("share") - 1).abs() > _ROUNDING).unique("dataset").select("subject"),
    )
    by_exchange = named.filter(pl.col("index").is_not_null().all().over("dataset"))
    coverage.add(
        "exchange without allocation",
        "Its data set allocates exchange by exchange but has no factor for it, so the main product bears it.",
        datasets.exchanges.filter(~pl.col("role").is_in([REFERENCE, CO_PRODUCT]))
        .select("dataset", "index")
        .join(by_exchange.select("dataset", "subject").unique(), on="dataset")
        .join(by_exchange, on=["dataset", "index"], how="anti")
        .select("subject"),
    )
