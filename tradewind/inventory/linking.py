"""Finding the supplier of each input. Where several would do, none is guessed."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.units import kind, size

_NEED = ["flow_id", "base_unit", "provider_location"]


def link(inputs: pl.DataFrame, processes: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """The `inputs` that have a supplier, with its `supplier_id`, and their `factor` converted to its unit.

    The supplier is the named provider, else the one maker at the named place, else the one maker.
    """
    makers = processes.select(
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
    others = others.join(_best_makers(others, makers), on=_NEED, how="left", nulls_equal=True)
    is_other = pl.col("provider_id").is_not_null() | (pl.col("provider_location") != pl.col("maker_location"))
    # A mix whose suppliers are absent is the only maker of its product, but must not supply itself.
    is_itself = (is_other & (pl.col("maker_dataset") == pl.col("dataset"))).fill_null(False)
    is_found = pl.col("makers").eq_missing(1) & ~is_itself
    _count_unlinked(others.filter(~is_found), makers, coverage)
    found = others.filter(is_found)
    coverage.add(
        "input linked to another supplier",
        "The supplier that it names is absent or does not supply it, so the product's only maker does.",
        found.filter(is_other).select(subject="flow"),
    )
    linked = pl.concat([named, found.select(named.columns)])
    return linked.with_columns(pl.col("factor") * (size("unit") / pl.col("supplier_size")))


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


def _count_unlinked(inputs: pl.DataFrame, makers: pl.DataFrame, coverage: Coverage) -> None:
    is_made = pl.col("flow_id").is_in(makers["flow_id"].implode())
    # The publisher's own mark, which the Federal LCA Commons puts in a flow's name or category.
    is_declared = pl.concat_str("flow", "compartment", ignore_nulls=True).str.contains("CUTOFF|^Dummy[_,]")
    cut_off = inputs.filter(~is_made & is_declared)
    coverage.add("input cut off", "The database itself marks it as cut off.", cut_off.select(subject="flow"))
    causes = {
        "No process supplies or treats it": ~is_made & ~is_declared,
        "Its unit does not convert to its maker's": is_made & pl.col("makers").is_null(),
        "The supplier that it names is absent": pl.col("makers") == 1,
        "Several processes make it, and it names none of them": pl.col("makers") > 1,
    }
    for cause, applies in causes.items():
        coverage.add(
            "unlinked input", f"{cause}, so it is left out.", inputs.filter(applies).select(subject="flow")
        )
