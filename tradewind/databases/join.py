"""Putting databases side by side, with each process and each elementary flow once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.databases.flows import merged_flows
from tradewind.inventory import Inventory
from tradewind.inventory.uncertainty import scaled

_LABEL = ["name", "product", "location"]
_SINGLE_PRECISION = 1e-6


@dataclass(frozen=True)
class Database:
    source: Path
    label: str
    """Goes before those of its ids that an earlier database has too."""
    inventory: Inventory
    links_by_name: bool = False
    """Its unlinked inputs may also mean processes of its own."""
    waste_is_positive: bool = False
    """An input is an amount of its supplier's service, also where the supplier makes a negative product."""


@dataclass(frozen=True)
class Joined:
    inventory: Inventory
    members: pl.DataFrame
    """The `process_id` of each `own_id` of each `database`, which is a position in the list."""


def side_by_side(databases: Sequence[Database], coverage: Coverage) -> Joined:
    whole = databases[0].inventory
    members = [whole.processes.select("process_id", own_id="process_id", database=0)]
    for number, database in enumerate(databases[1:], 1):
        is_taken = any(earlier.label == database.label for earlier in databases[1:number])
        label = f"{database.label} {number}" if is_taken else database.label
        flows, merged = merged_flows(whole.flows, database.inventory.flows, label, coverage)
        emissions = rescaled(database.inventory.emissions.join(merged, on="flow_id"))
        more = replace(database.inventory, emissions=_renamed(emissions, "flow_id"))
        ids = _new_ids(whole, more, label, coverage)
        members.append(ids.select(process_id="new_id", own_id="process_id", database=number))
        whole = _appended(whole, more, ids, flows)
    return Joined(whole, pl.concat(members))


def _appended(whole: Inventory, more: Inventory, ids: pl.DataFrame, flows: pl.DataFrame) -> Inventory:
    """Add the processes of `more` that are no repeats, under their new ids."""
    kept = ids.filter(~pl.col("is_repeat")).select("process_id", "new_id")
    inputs = more.inputs.join(ids.select("new_id", supplier_id="process_id"), on="supplier_id")
    added = vars(more) | {"inputs": _renamed(inputs, "supplier_id")}
    frames = {}
    for name, frame in vars(whole).items():
        if name != "flows":
            rows = _renamed(added[name].join(kept, on="process_id"), "process_id")
            frames[name] = pl.concat([frame, rows.select(frame.columns)])
    return Inventory.of(**frames, flows=flows)


def _renamed(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    return rows.drop(column).rename({"new_id": column})


def rescaled(exchanges: pl.DataFrame) -> pl.DataFrame:
    """Multiply exchanges that have their distributions already by their `factor`."""
    return scaled(exchanges.with_columns(centre="loc"))


def _new_ids(whole: Inventory, more: Inventory, label: str, coverage: Coverage) -> pl.DataFrame:
    repeats = _repeats(whole, more)
    is_taken = pl.col("process_id").is_in(whole.processes["process_id"].implode())
    own_id = pl.when(is_taken).then(pl.lit(f"{label}/") + pl.col("process_id")).otherwise("process_id")
    ids = more.processes.join(repeats, on="process_id", how="left").with_columns(
        new_id=pl.coalesce("earlier_id", own_id), is_repeat=pl.col("earlier_id").is_not_null()
    )
    reason = "An earlier database has it with the same exchanges and supply chain, so it is read once."
    coverage.add_one("process in two databases", reason, label, repeats.height)
    coverage.add(
        "process differs between databases",
        "An earlier database has one of this name, product and place with other exchanges. Both are kept.",
        ids.filter(~pl.col("is_repeat"))
        .join(whole.processes, on=_LABEL, how="semi")
        .select(subject=pl.format("{} [{}]", "name", "location")),
    )
    return ids.select("process_id", "new_id", "is_repeat")


def _repeats(whole: Inventory, more: Inventory) -> pl.DataFrame:
    """The `earlier_id` of each process that is there already, as the background of a Brightway database is.

    A name is not enough: an edited copy keeps its original's, and so does whatever buys from that copy.
    """
    earlier = whole.processes.select(*_LABEL, "unit", "output_amount", earlier_id="process_id")
    pairs = (
        more.processes.join(earlier, on=[*_LABEL, "unit"])
        .filter(pl.col("output_amount").is_close(pl.col("output_amount_right"), rel_tol=_SINGLE_PRECISION))
        .sort(pl.col("process_id") != pl.col("earlier_id"), "earlier_id")
        .unique("process_id", keep="first")
        .select("process_id", "earlier_id")
    )
    if pairs.is_empty():
        return pairs
    as_earlier = pl.col("supplier_id").replace_strict(pairs["process_id"], pairs["earlier_id"], default=None)
    ours = _totals(replace(more, inputs=more.inputs.with_columns(as_earlier))).join(pairs, on="process_id")
    theirs = _totals(whole).rename({"process_id": "earlier_id"}).join(pairs, on="earlier_id")
    both = ours.join(theirs, on=["process_id", "item"], how="full", coalesce=True)
    is_equal = pl.col("amount").is_close(pl.col("amount_right"), rel_tol=_SINGLE_PRECISION).fill_null(False)
    differing = both.filter(~is_equal).select("process_id")
    while differing.height:
        pairs = pairs.join(differing, on="process_id", how="anti")
        buyers = more.inputs.join(differing, left_on="supplier_id", right_on="process_id", how="semi")
        differing = pairs.join(buyers, on="process_id", how="semi").select("process_id")
    return pairs


def _totals(inventory: Inventory) -> pl.DataFrame:
    exchanges = [
        inventory.inputs.select("process_id", "amount", item="supplier_id"),
        inventory.emissions.select(
            "process_id",
            "amount",
            item=pl.concat_str("flow_id", "location", separator="@", ignore_nulls=True),
        ),
        inventory.unlinked.select("process_id", "amount", item="name"),
    ]
    return (
        pl.concat(exchanges)
        .filter(pl.col("amount") != 0)
        .group_by("process_id", "item")
        .agg(pl.sum("amount"))
    )
