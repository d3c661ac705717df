"""From data sets to an inventory: the steps that JSON-LD and both EcoSpold formats share."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory import Inventory
from tradewind.inventory.allocation import allocate
from tradewind.inventory.datasets import FROM_NATURE, INPUT, REFERENCE, TO_NATURE, Datasets
from tradewind.inventory.elementary import harmonize
from tradewind.inventory.linking import link
from tradewind.inventory.locations import coded
from tradewind.inventory.uncertainty import scaled, screened
from tradewind.places.geography import GLOBAL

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
    allocated = allocate(_located(_without_repeats(datasets, coverage), coverage), coverage)
    processes = allocated.processes
    if processes.is_empty():
        raise InputError(source, "it holds no data set with a product")
    for row in processes.filter(pl.col("process_id").is_duplicated()).head(1).iter_rows(named=True):
        raise InputError(row["file"], f"another data set also has the id {row['process_id']}")

    exchanges = datasets.exchanges.join(processes, on="dataset", how="semi")
    inputs = link(exchanges.filter(role=INPUT), processes, coverage)
    emissions, flows = harmonize(exchanges.filter(pl.col("role").is_in([FROM_NATURE, TO_NATURE])), coverage)
    both = pl.concat(
        [inputs.select("supplier_id", *_FOR_AMOUNTS), emissions.select("flow_id", *_FOR_AMOUNTS)],
        how="diagonal",
    )
    final = scaled(allocated.share_out(screened(both, coverage)))
    return Inventory.of(processes, final.drop_nulls("supplier_id"), final.drop_nulls("flow_id"), flows)


def _located(datasets: Datasets, coverage: Coverage) -> Datasets:
    coverage.add(
        "data set without location",
        "It is taken as global.",
        datasets.activities.filter(pl.col("location").is_null()).select(subject="name"),
    )
    homes, providers = coded(
        datasets.activities["location"].fill_null(GLOBAL), datasets.exchanges["provider_location"]
    )
    return Datasets(
        datasets.activities.with_columns(homes), datasets.exchanges.with_columns(providers), datasets.shares
    )


def _without_repeats(datasets: Datasets, coverage: Coverage) -> Datasets:
    """Keep one of the data sets that have the same id and reference product, if they agree."""
    references = datasets.exchanges.filter(pl.col("amount") != 0, role=REFERENCE)
    products = references.group_by("dataset").agg(pl.col("flow_id").first())
    identity = ["activity_id", "flow_id"]
    twins = datasets.activities.join(products, on="dataset").filter(pl.struct(identity).is_duplicated())
    repeats = []
    for group in twins.sort("dataset").partition_by(identity):
        first, *others = group.iter_rows(named=True)
        for other in others:
            if not _exchanges_of(datasets, first["dataset"]).equals(
                _exchanges_of(datasets, other["dataset"])
            ):
                cause = f"it has the id and product of {first['file']}, but other exchanges. Keep one of them"
                raise InputError(other["file"], cause)
            repeats.append(other["dataset"])
    is_repeat = pl.col("dataset").is_in(repeats)
    coverage.add(
        "repeated data set",
        "Another file holds the same data set, which is read once.",
        datasets.activities.filter(is_repeat).select(subject="name"),
    )
    if not repeats:
        return datasets
    return Datasets(
        *(f.filter(~is_repeat) for f in (datasets.activities, datasets.exchanges, datasets.shares))
    )


def _exchanges_of(datasets: Datasets, dataset: int) -> pl.DataFrame:
    return datasets.exchanges.filter(dataset=dataset).drop("dataset")
