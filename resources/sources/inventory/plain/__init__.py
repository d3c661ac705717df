"""An inventory kept by hand, as tables of processes, inputs, emissions and, if wanted, flows."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory import Inventory
from tradewind.inventory.datasets import LOGNORMAL, NORMAL, TRIANGULAR, UNIFORM
from tradewind.inventory.elementary import count_new_units, with_reference_units
from tradewind.inventory.uncertainty import scaled
from tradewind.units import UNKNOWN, ratio, why_not

from .tables import PlainTable, read_plain_tables

_DISTRIBUTIONS = {"lognormal": LOGNORMAL, "normal": NORMAL, "uniform": UNIFORM, "triangular": TRIANGULAR}


def read_plain(path: Path, coverage: Coverage) -> Inventory:
    tables = read_plain_tables(path, coverage)
    processes = _processes(tables["processes"])
    for table in (tables["inputs"], tables["emissions"]):
        strays = table.rows.join(processes, on="process_id", how="anti")
        table.refuse(strays, "no process has the id {process_id!r}")
    inputs, unlinked = _inputs(tables["inputs"], processes, coverage)
    emissions, flows = _emissions(tables["emissions"], tables["flows"], coverage)
    return Inventory.of(processes, inputs, emissions, flows, unlinked)


def _processes(table: PlainTable) -> pl.DataFrame:
    rows = table.rows
    table.refuse(rows.filter(~pl.col("process_id").is_first_distinct()), "repeats the id {process_id!r}")
    for column in ("production_volume", "mass_kg"):
        table.refuse(rows.filter(pl.col(column) < 0), f"{column} is negative")
    return rows.with_columns(pl.col("output_amount").fill_null(1.0), pl.col("aggregated").fill_null(False))


def _loosely(column: str) -> pl.Expr:
    return pl.col(column).str.normalize("NFKC").str.to_lowercase().str.strip_chars_end(".")


def _inputs(
    table: PlainTable, processes: pl.DataFrame, coverage: Coverage
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Those that have a supplier, and the others."""
    units = processes.select(supplier_id="process_id", own_unit="unit")
    unlinked = table.rows.join(units, on="supplier_id", how="anti")
    alike = processes.select(loose=_loosely("process_id"), meant="process_id")
    mistyped = unlinked.with_columns(loose=_loosely("supplier_id")).join(alike, on="loose")
    table.refuse(mistyped, "no process has the id {supplier_id!r}. Did you mean {meant!r}?")
    reason = "No process has this id, so the input is left out."
    coverage.add("unlinked input", reason, unlinked.select(subject="supplier_id"))
    linked = _amounts(table, table.rows.join(units, on="supplier_id"))
    # Another database may supply it, and know it by its name.
    unlinked = scaled(_with_distributions(table, unlinked).with_columns(factor=1.0))
    named = {"supplier_name": "supplier_id", "supplier_product": "product", "supplier_location": "location"}
    return linked, unlinked.with_columns(name="supplier_id", reason=pl.lit(reason), **named)


def _emissions(table: PlainTable, flows: PlainTable, coverage: Coverage) -> tuple[pl.DataFrame, pl.DataFrame]:
    """An emission gives a listed flow's id, or a name and a compartment, which need not be listed."""
    listed = flows.rows.with_columns(pl.col("compartment").fill_null(""))
    flows.refuse(listed.filter(~pl.col("flow_id").is_first_distinct()), "repeats the id {flow_id!r}")
    by_name = listed.group_by("compartment", flow="name").agg(named_id=pl.first("flow_id"), fits=pl.len())
    flow, compartment = pl.col("flow"), pl.col("compartment")
    by_id = pl.when(flow.is_in(listed["flow_id"].implode())).then(flow)
    new_id = pl.when(compartment == "").then(flow).otherwise(pl.format("{} [{}]", flow, compartment))
    rows = (
        _spelled_alike(table.rows.with_columns(compartment.fill_null("")), listed)
        .join(by_name, on=["flow", "compartment"], how="left", maintain_order="left")
        .with_columns(flow_id=pl.coalesce(by_id, "named_id", new_id))
    )
    ambiguous = rows.filter(by_id.is_null(), pl.col("fits") > 1)
    table.refuse(ambiguous, "{fits} listed flows are {flow!r} in this compartment; give the id of one")

    unlisted = rows.join(listed, on="flow_id", how="anti")
    if listed.height:
        reason = "The table of flows lacks it, so it is kept as a flow of its own."
        coverage.add("flow not listed", reason, unlisted.select(subject="flow"))
    unlisted = with_reference_units(unlisted, "flow_id")
    doubtful = (ratio("unit", "reference_unit") != 1).any().over("flow_id") & pl.col("unit").is_null()
    table.refuse(
        unlisted.filter(doubtful),
        "needs a unit, since other rows give {flow!r} in another than {reference_unit}",
    )
    count_new_units(unlisted.select("flow_id", "unit", name="flow", flow_unit="reference_unit"), coverage)
    new = unlisted.group_by("flow_id").agg(
        compartment.min(), name=flow.min(), unit=pl.first("reference_unit")
    )
    reason = "No row gives the flow's unit, so factors cannot be converted to it."
    coverage.add("flow without unit", reason, new.filter(pl.col("unit").is_null()).select(subject="name"))
    every = pl.concat([listed.select(new.columns), new.with_columns(pl.col("unit").fill_null(UNKNOWN))])
    return _amounts(table, rows.join(every.select("flow_id", own_unit="unit"), on="flow_id")), every


def _spelled_alike(emissions: pl.DataFrame, listed: pl.DataFrame) -> pl.DataFrame:
    """`Air` and `air` are one compartment, spelt as in the list of flows, else as in most rows."""
    usual = pl.col("compartment").mode().max()
    spellings = pl.concat(
        frame.group_by(loose=_loosely("compartment")).agg(usual) for frame in (listed, emissions)
    )
    chosen = dict(spellings.unique("loose", keep="first").rows())
    return emissions.with_columns(_loosely("compartment").replace(chosen))


def _amounts(table: PlainTable, rows: pl.DataFrame) -> pl.DataFrame:
    """Amounts and their distributions in `own_unit`, that of the supplier or flow."""
    rows = rows.with_columns(unit=pl.coalesce("unit", "own_unit"))
    misfits = rows.filter(ratio("unit", "own_unit").is_null()).sort("row").head(1)
    for unit, own_unit in misfits.select("unit", "own_unit").iter_rows():
        table.refuse(misfits.with_columns(cause=pl.lit(why_not(unit, own_unit))), "{cause}")
    return scaled(_with_distributions(table, rows).with_columns(factor=ratio("unit", "own_unit")))


def _with_distributions(table: PlainTable, rows: pl.DataFrame) -> pl.DataFrame:
    """The parameters tell the distribution; only a triangular one has to be named."""
    amount, gsd, sd, low, high = map(pl.col, ("amount", "gsd", "sd", "minimum", "maximum"))
    named = pl.col("distribution").str.to_lowercase()
    bounded = low.is_not_null() | high.is_not_null()
    implied = (
        pl.when(gsd.is_not_null())
        .then(pl.lit("lognormal"))
        .when(sd.is_not_null())
        .then(pl.lit("normal"))
        .when(bounded)
        .then(pl.when(named == "triangular").then(named).otherwise(pl.lit("uniform")))
    )
    mistakes = {
        f"the distribution {{distribution!r}} is none of {', '.join(_DISTRIBUTIONS)}": ~named.is_in(
            list(_DISTRIBUTIONS)
        ),
        "give only one of gsd, sd, or minimum and maximum": (
            pl.sum_horizontal(gsd.is_not_null(), sd.is_not_null(), bounded) > 1
        ),
        "{distribution} lacks its parameters (lognormal: gsd; normal: sd; else minimum and maximum)": (
            named.is_not_null() & named.ne_missing(implied)
        ),
        "gsd is {gsd}, but a geometric standard deviation is at least 1": gsd < 1,
        "sd is negative": sd < 0,
        "give both minimum and maximum": low.is_null() != high.is_null(),
        "the amount {amount} is not between minimum and maximum": ~amount.is_between(low, high),
    }
    for cause, applies in mistakes.items():
        table.refuse(rows.filter(applies), cause)
    has_spread = ((gsd > 1) & (amount != 0)) | (sd > 0) | (low < high)
    return rows.with_columns(
        uncertainty_type=pl.when(has_spread).then(implied.replace_strict(_DISTRIBUTIONS, default=None)),
        centre=amount,
        scale=pl.coalesce(gsd.log(), sd),
    )
