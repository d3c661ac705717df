"""Finding the supplier of each input. Where several would do, none is guessed."""

import polars as pl

from tradewind.coverage import Coverage

from .units import base_unit, size

_NEED = ["flow_id", "base_unit", "provider_location"]


def link(inputs: pl.DataFrame, processes: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """The `inputs` that have a supplier, with its `supplier_id`, and their `factor` converted to its unit.

    The supplier is the named provider, else the one maker at the named place, else the one maker.
    """
    makers = processes.select(
        flow_id="product_id",
        base_unit=base_unit("unit"),
        provider_id="activity_id",
        maker_location="location",
        supplier_id="process_id",
        supplier_size=size("unit"),
    )
    inputs = inputs.with_columns(base_unit=base_unit("unit"))
    by_provider = ["flow_id", "base_unit", "provider_id"]
    named = inputs.join(makers, on=by_provider)
    others = inputs.join(makers, on=by_provider, how="anti")
    others = others.join(_best_makers(others, makers), on=_NEED, how="left", nulls_equal=True)
    is_found = pl.col("makers").eq_missing(1)
    _count_unlinked(others.filter(~is_found), makers, coverage)
    found = others.filter(is_found)
    is_other = pl.col("provider_id").is_not_null() | (pl.col("provider_location") != pl.col("maker_location"))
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
        .agg(pl.first("supplier_id", "supplier_size", "maker_location"), makers=pl.len())
    )


def _count_unlinked(inputs: pl.DataFrame, makers: pl.DataFrame, coverage: Coverage) -> None:
    is_made = pl.col("flow_id").is_in(makers["flow_id"].implode())
    is_ambiguous = pl.col("makers").is_not_null()
    # The publisher's own mark, which the Federal LCA Commons puts in a flow's name or category.
    is_declared = pl.concat_str("flow", "compartment", ignore_nulls=True).str.contains("CUTOFF|^Dummy[_,]")
    cases = (
        ("input cut off", "The database itself marks it as cut off.", ~is_made & is_declared),
        ("unlinked input", "No process supplies or treats it, so it is left out.", ~is_made & ~is_declared),
        ("unlinked input", "Several processes make it and none is named, so it is left out.", is_ambiguous),
        (
            "unlinked input",
            "Its unit does not convert to its maker's, so it is left out.",
            is_made & ~is_ambiguous,
        ),
    )
    for topic, reason, applies in cases:
        coverage.add(topic, reason, inputs.filter(applies).select(subject="flow"))
