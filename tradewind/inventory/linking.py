"""Finding the supplier of each input. Where several would do, none is guessed."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory.allocation import Allocated
from tradewind.units import kind, size

_NEED = ["flow_id", "base_unit", "provider_location"]
CUT_OFF = "The database itself marks it as cut off."


def link(inputs: pl.DataFrame, allocated: Allocated, coverage: Coverage) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The `inputs` with a `supplier_id` and a `factor` in its unit; and the others, with a `reason`.

    The supplier is the named provider and no other. If none is named, it is the one maker at the named place,
    else the one maker.
    """
    makers = allocated.processes.select(
        "fault",
        flow_id="product_id",
        base_unit=kind("unit"),
        provider_id="activity_id",
        maker_location="location",
        maker_dataset="dataset",
        supplier_id="process_id",
        supplier_size=size("unit"),
    )
    inputs = inputs.with_columns(base_unit=kind("unit"))
    by_provider = ["flow_id", "base_unit", "provider_id"]
    named = inputs.join(makers, on=by_provider)
    others = inputs.join(makers, on=by_provider, how="anti")
    # What a bad data set makes may be unknown, so whoever names it depends on it.
    bad = makers.drop_nulls("fault").drop("flow_id", "base_unit").unique("provider_id", keep="first")
    on_bad = others.join(bad, on="provider_id")
    others = others.join(bad, on="provider_id", how="anti")
    others = others.join(_best_makers(others, makers), on=_NEED, how="left", nulls_equal=True)
    others = others.with_columns(reason=_why_unlinked(allocated))
    unlinked, found = others.drop_nulls("reason"), others.filter(pl.col("reason").is_null())
    for (reason,), rows in unlinked.group_by("reason"):
        topic = "input cut off" if reason == CUT_OFF else "unlinked input"
        coverage.add(topic, str(reason), rows.select(subject="flow"))
    coverage.add(
        "input linked to another supplier",
        "No process makes it at the place that it names, so the product's only maker does.",
        found.filter(pl.col("provider_location") != pl.col("maker_location")).select(subject="flow"),
    )
    columns = [*inputs.columns, "supplier_id", "supplier_size"]
    linked = pl.concat(part.select(columns) for part in (named, on_bad, found))
    return linked.with_columns(pl.col("factor") * (size("unit") / pl.col("supplier_size"))), unlinked


def _best_makers(inputs: pl.DataFrame, makers: pl.DataFrame) -> pl.DataFrame:
    """For each need, how many `makers` fit best, and one of them."""
    is_there = pl.col("maker_location").eq_missing(pl.col("provider_location"))
    return (
        inputs.select(_NEED)
        .unique()
        .join(makers.drop("provider_id"), on=["flow_id", "base_unit"])
        .filter(is_there == is_there.any().over(_NEED))
        .group_by(_NEED)
        .agg(pl.first("supplier_id", "supplier_size", "maker_location", "maker_dataset"), makers=pl.len())
    )


def _why_unlinked(allocated: Allocated) -> pl.Expr:
    """The first cause that applies; null for an input that its best maker supplies."""

    def is_among(products: pl.DataFrame, **columns: str) -> pl.Expr:
        listed = products.select(pl.concat_str(columns.values(), separator="\n")).to_series()
        return pl.concat_str(columns.keys(), separator="\n").is_in(listed.implode()).fill_null(False)

    made, dropped = allocated.processes, allocated.without_share
    is_made, is_named = is_among(made, flow_id="product_id"), pl.col("provider_id").is_not_null()
    is_elsewhere = pl.col("provider_location") != pl.col("maker_location")
    causes = {
        "The supplier that it names gives this co-product no allocation factor": (
            is_among(dropped, flow_id="product_id", provider_id="activity_id")
            | (is_elsewhere & is_among(dropped, flow_id="product_id", provider_location="location"))
        ),
        "Its unit does not convert to its maker's": (
            is_among(made, flow_id="product_id", provider_id="activity_id")
            | (~is_named & is_made & pl.col("makers").is_null())
        ),
        "The supplier that it names does not make it": is_among(made, provider_id="activity_id"),
        # A mix whose suppliers are absent is the only maker of its product, but must not supply itself.
        "The supplier that it names is absent": (
            is_named
            | (is_elsewhere & (pl.col("makers") == 1) & (pl.col("maker_dataset") == pl.col("dataset")))
        ),
        "No process supplies or treats it": ~is_made,
        "Several processes make it, and it names none of them": pl.col("makers") > 1,
    }
    # The publisher's own mark, which the Federal LCA Commons puts in a flow's name or category.
    is_declared = pl.concat_str("flow", "compartment", ignore_nulls=True).str.contains("CUTOFF|^Dummy[_,]")
    return pl.coalesce(
        pl.when(~is_made & is_declared).then(pl.lit(CUT_OFF)),
        *(pl.when(applies).then(pl.lit(f"{cause}, so it is left out.")) for cause, applies in causes.items()),
    )
