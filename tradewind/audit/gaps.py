"""What the source database and the methods leave out of a score, and which originals it sits in.

Each function gives rows of `process_id`, `topic`, `subject` and `categories`, which is empty for all.
"""

import polars as pl

from tradewind.audit.topics import LOST_SUPPLIER, NO_CATEGORY_FACTOR, NO_FACTOR, NO_PLACE_FACTOR, UNLINKED

GAPS = pl.Schema(
    {"process_id": pl.String(), "topic": pl.String(), "subject": pl.String(), "categories": pl.List(pl.Int32)}
)
_FLOW = (
    pl.when(pl.col("compartment") == "").then("name").otherwise(pl.format("{} ({})", "name", "compartment"))
)


def unlinked_inputs(unlinked: pl.DataFrame, processes: pl.DataFrame) -> pl.DataFrame:
    """An input that only one process lacks is named with that process."""
    takers = processes.select("process_id", taker=pl.format("{} [{}]", "name", "location"))
    rows = unlinked.filter(pl.col("amount") != 0).join(takers, on="process_id")
    is_alone = pl.col("process_id").n_unique().over("name") == 1
    subject = pl.when(is_alone).then(pl.format("{}, in {}", "name", "taker")).otherwise("name")
    return _gaps(rows.with_columns(subject=subject, categories=None), UNLINKED)


def lost_suppliers(
    unscored: pl.DataFrame, processes: pl.DataFrame, technosphere: pl.LazyFrame
) -> pl.DataFrame:
    """New processes that make the product of a process without a score, or buy it at that one's place."""
    if unscored.is_empty():
        return GAPS.to_frame()
    lost = unscored.select(
        "product", "location", subject=pl.format("{} [{}]", "name", "location"), categories=None
    )
    new = processes.filter(pl.col("kind") != "original").select("process_id", "product", "location")
    sellers = processes.join(lost, on="product", how="semi").select("product", supplier_id="process_id")
    bought = technosphere.join(sellers.lazy(), on="supplier_id").select("process_id", "product").collect()
    buyers = bought.join(new.drop("product"), on="process_id").join(lost, on=["product", "location"])
    both = (new.join(lost, on="product"), buyers)
    return pl.concat(_gaps(rows, LOST_SUPPLIER) for rows in both).unique(maintain_order=True)


def flows_without_factor(
    emissions: pl.DataFrame, flows: pl.DataFrame, factors: pl.DataFrame, factor_gaps: pl.DataFrame
) -> pl.DataFrame:
    """Nitrate is no gap in climate change, but a flow that no category knows may be one in any."""
    flows = flows.select("flow_id", subject=_FLOW)
    missed = factor_gaps.group_by("flow_id").agg(categories=pl.col("category_key").sort())
    unknown = flows.join(factors, on="flow_id", how="anti").with_columns(categories=None)
    emitted = emissions.filter(pl.col("amount") != 0)
    return pl.concat(
        [
            _gaps(emitted.join(missed.join(flows, on="flow_id"), on="flow_id"), NO_CATEGORY_FACTOR),
            _gaps(emitted.join(unknown.join(missed, on="flow_id", how="anti"), on="flow_id"), NO_FACTOR),
        ]
    )


def places_without_factor(
    biosphere: pl.LazyFrame, flows: pl.DataFrame, located: pl.DataFrame
) -> pl.DataFrame:
    """These sit in any process, since a copy emits at another place than its template."""
    missed = (
        located.filter(rule="none")
        .group_by("flow_id", "location")
        .agg(categories=pl.col("category_key").sort())
    )
    if missed.is_empty():
        return GAPS.to_frame()
    missed = missed.join(flows.select("flow_id", subject=_FLOW), on="flow_id")
    emitted = biosphere.filter(pl.col("flow_id").is_in(missed["flow_id"].implode()), pl.col("amount") != 0)
    rows = emitted.join(missed.lazy(), on=["flow_id", "location"], nulls_equal=True)
    return _gaps(rows.select("process_id", "subject", "categories").collect(), NO_PLACE_FACTOR)


def _gaps(rows: pl.DataFrame, topic: str) -> pl.DataFrame:
    return rows.with_columns(topic=pl.lit(topic)).select(GAPS.names()).cast(GAPS)
