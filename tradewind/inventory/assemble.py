"""From data sets to an inventory: the steps that JSON-LD and both EcoSpold formats share."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory import Inventory
from tradewind.inventory.allocation import allocate
from tradewind.inventory.datasets import (
    CO_PRODUCT,
    FROM_NATURE,
    INPUT,
    REFERENCE,
    TO_NATURE,
    WITH_NATURE,
    Datasets,
)
from tradewind.inventory.elementary import harmonize
from tradewind.inventory.linking import link
from tradewind.inventory.locations import coded
from tradewind.inventory.uncertainty import scaled, screened
from tradewind.places.geography import GLOBAL
from tradewind.units import UNKNOWN

_FOR_AMOUNTS = (
    "dataset",
    "index",
    "amount",
    "factor",
    "uncertainty_type",
    "centre",
    "scale",
    "minimum",
    "maximum",
)


def assemble(datasets: Datasets, source: Path, coverage: Coverage) -> Inventory:
    if datasets.activities.is_empty():
        raise InputError(source, "it holds no data set with a product")
    if datasets.activities["fault"].is_not_null().all():
        raise InputError(*datasets.activities.select("file", "fault").row(0))
    datasets = _located(_with_stand_ins(_without_repeats(datasets, coverage), coverage), coverage)
    allocated = allocate(datasets, coverage)
    processes = allocated.processes
    for row in processes.filter(pl.col("process_id").is_duplicated()).head(1).iter_rows(named=True):
        raise InputError(row["file"], f"another data set also has the id {row['process_id']}")

    exchanges = datasets.exchanges
    inputs, unlinked = link(exchanges.filter(role=INPUT), allocated, coverage)
    is_elementary = pl.col("role").is_in([FROM_NATURE, TO_NATURE, WITH_NATURE])
    emissions, flows = harmonize(exchanges.filter(is_elementary), coverage)
    both = pl.concat(
        [inputs.select("supplier_id", *_FOR_AMOUNTS), emissions.select("flow_id", "location", *_FOR_AMOUNTS)],
        how="diagonal",
    )
    final = scaled(allocated.share_out(screened(both, coverage)))
    unlinked = scaled(allocated.share_out(screened(unlinked, Coverage()))).with_columns(
        name="flow",
        supplier_id="provider_id",
        supplier_name="provider_name",
        supplier_product=pl.when(pl.col("flow").ne_missing(pl.col("provider_name"))).then("flow"),
        supplier_location="provider_location",
    )
    file_name = pl.col("file").str.extract(r"([^/\\]*)$")
    faults = processes.select(
        "process_id", fault=pl.format("In {}, {}.", file_name, pl.col("fault").str.strip_chars_end("."))
    )
    return Inventory.of(
        processes, final.drop_nulls("supplier_id"), final.drop_nulls("flow_id"), flows, unlinked, faults
    )


def _with_stand_ins(datasets: Datasets, coverage: Coverage) -> Datasets:
    """Reduce each bad data set to one unit of its products, or of a product of its own name."""
    is_product = pl.col("role").is_in([REFERENCE, CO_PRODUCT])
    products = datasets.exchanges.filter(is_product)
    makes_nothing = ~pl.col("dataset").is_in(products.filter(pl.col("amount") != 0)["dataset"].implode())
    coverage.add(
        "data set without product",
        "It makes nothing, or an amount of 0, so it has no score.",
        datasets.activities.filter(makes_nothing, pl.col("fault").is_null()).select(subject="name"),
    )
    no_output = pl.when(makes_nothing).then(pl.lit("it makes nothing, or an amount of 0"))
    activities = datasets.activities.with_columns(fault=pl.coalesce("fault", no_output))
    bad = activities.drop_nulls("fault")
    if bad.is_empty():
        return datasets
    is_bad = pl.col("dataset").is_in(bad["dataset"].implode())
    nameless = bad.join(products, on="dataset", how="anti").select(
        "dataset",
        index=0,
        role=pl.lit(REFERENCE),
        flow_id=pl.format("{}-{}", "activity_id", pl.int_range(pl.len()).over("activity_id")),
        flow="name",
        unit=pl.lit(UNKNOWN),
    )
    stand_ins = pl.concat([products.filter(is_bad), nameless], how="diagonal_relaxed")
    exchanges = [datasets.exchanges.filter(~is_bad), stand_ins.with_columns(amount=1.0, factor=1.0)]
    return Datasets(activities, pl.concat(exchanges), datasets.shares)


def _located(datasets: Datasets, coverage: Coverage) -> Datasets:
    coverage.add(
        "data set without location",
        "It is taken as global.",
        datasets.activities.filter(pl.col("location").is_null()).select(subject="name"),
    )
    homes, *places = coded(
        datasets.activities["location"].fill_null(GLOBAL),
        *datasets.exchanges.select("provider_location", "location"),
    )
    return Datasets(
        datasets.activities.with_columns(homes), datasets.exchanges.with_columns(places), datasets.shares
    )


def _without_repeats(datasets: Datasets, coverage: Coverage) -> Datasets:
    """Keep one of the data sets that have the same id and reference product. It is bad unless they agree."""
    references = datasets.exchanges.filter(pl.col("amount") != 0, role=REFERENCE)
    products = references.group_by("dataset").agg(pl.col("flow_id").first())
    identity = ["activity_id", "flow_id"]
    twins = datasets.activities.join(products, on="dataset").filter(pl.struct(identity).is_duplicated())
    if twins.is_empty():
        return datasets
    repeats, faults = [], {}
    for group in twins.sort("dataset").partition_by(identity):
        first, *others = group.iter_rows(named=True)
        exchanges = _exchanges_of(datasets, first["dataset"])
        for other in others:
            repeats.append(other["dataset"])
            if other["fault"] or not exchanges.equals(_exchanges_of(datasets, other["dataset"])):
                where = "this file" if other["file"] == first["file"] else Path(other["file"]).name
                faults[first["dataset"]] = f"it has a twin with other exchanges in {where}; keep one of them"
    is_repeat = pl.col("dataset").is_in(repeats)
    coverage.add(
        "repeated data set",
        "Another data set has the same id and product. They are read as one.",
        datasets.activities.filter(is_repeat).select(subject="name"),
    )
    disagrees = pl.col("dataset").replace_strict(faults, default=None, return_dtype=pl.String)
    activities = datasets.activities.with_columns(fault=pl.coalesce("fault", disagrees))
    return Datasets(
        *(frame.filter(~is_repeat) for frame in (activities, datasets.exchanges, datasets.shares))
    )


def _exchanges_of(datasets: Datasets, dataset: int) -> pl.DataFrame:
    return datasets.exchanges.filter(dataset=dataset).drop("dataset")
