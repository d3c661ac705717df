"""Linking the inputs that a database could not supply itself to the processes of the others."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import polars as pl

from tradewind.coverage import Coverage
from tradewind.databases.join import Database, Joined, rescaled, side_by_side
from tradewind.databases.suppliers import Maker, Need, Suppliers, converts
from tradewind.errors import InputError
from tradewind.inventory import Inventory
from tradewind.inventory.linking import CUT_OFF
from tradewind.units import UNKNOWN, conversion, why_not

_NEED = ["database", "supplier_id", "supplier_name", "supplier_product", "supplier_location", "unit"]
_BRACKETED = re.compile(r"(.+?)\s*\[([^\[\]]+)\]")
_MOST_WITH_CANDIDATES, _MOST_CANDIDATES = 100, 5
_LABEL = pl.format("{} [{}]", "name", "location")


def linked(databases: Sequence[Database], coverage: Coverage) -> Inventory:
    """One inventory. An input without a supplier is counted in the first database, and refused in another."""
    joined = side_by_side(databases, coverage)
    whole, suppliers = joined.inventory, Suppliers(_makers(joined))
    homes = joined.members.group_by("process_id").agg(pl.min("database"))
    wanted = (
        whole.unlinked.join(homes, on="process_id")
        .sort(_NEED)
        .with_columns(need=pl.struct(_NEED).rle_id().cast(pl.Int64))
    )
    is_open = pl.col("reason") != CUT_OFF
    links, failures = [], {}
    for key, home, *said in wanted.filter(is_open).select("need", *_NEED).unique().sort("need").iter_rows():
        need, database = _need(*said), databases[home]
        found = _fitting(need, suppliers.find_apart(need, home), database)
        if len(found) == 1 and converts(need, maker := found[0]):
            size = 1.0 if need.unit in (None, UNKNOWN) else conversion(str(need.unit), maker.unit)
            links.append((key, maker.id, size, database.waste_is_positive))
        else:
            failures[key] = (need, found)
    schema = {"need": pl.Int64, "found_id": pl.String, "factor": pl.Float64, "is_service": pl.Boolean}
    found = pl.DataFrame(links, schema, orient="row")
    is_met = is_open & pl.col("need").is_in(found["need"].implode())
    left = wanted.filter(~is_met)
    _refuse(
        left.filter(is_open, pl.col("database") > 0, pl.col("amount") != 0),
        failures,
        suppliers,
        whole,
        databases,
    )
    for (reason,), rows in left.filter(is_open).group_by("reason"):
        coverage.add("unlinked input", str(reason), rows.select(subject="name"))
    inputs = _inputs(wanted.filter(is_met).join(found, on="need"), whole.processes, coverage)
    inputs = pl.concat([whole.inputs, inputs.select(whole.inputs.columns[1:])], how="diagonal")
    return whole.replacing(inputs=inputs, unlinked=left)


def _makers(joined: Joined) -> Iterator[Maker]:
    members = joined.members.group_by("process_id").agg("own_id", pl.min("database"))
    listed = joined.inventory.processes.join(members, on="process_id", maintain_order="left")
    columns = ("process_id", "own_id", "activity_id", "name", "product", "location", "unit", "database")
    for process_id, own_ids, activity_id, *rest in listed.select(columns).iter_rows():
        yield Maker(process_id, tuple(filter(None, (*own_ids, activity_id))), *rest)


def _need(
    id_: str | None, name: str | None, product: str | None, place: str | None, unit: str | None
) -> Need:
    """A table that has one column for the supplier may give it as `name [place]`."""
    if name and name == id_ and not place and (found := _BRACKETED.fullmatch(name)):
        name, place = found.groups()
    return Need(id_, name, product, place, unit)


def _fitting(need: Need, found: tuple[list[Maker], list[Maker]], database: Database) -> list[Maker]:
    own, others = found
    # Too vague to choose among the database's own makers, it must not go to a stranger that happens to fit.
    is_vague = not need.id and (len(own) > 1 or (bool(own) and not need.name))
    if is_vague:
        return own if len(own) > 1 else []
    return others or (own if database.links_by_name else [])


def _inputs(met: pl.DataFrame, processes: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    makers = processes.select(found_id="process_id", subject=_LABEL, treats=pl.col("output_amount") < 0)
    met = met.join(makers, on="found_id")
    reason = "Its own database left it without a supplier, and this process fits it."
    coverage.add("input linked across databases", reason, met.select("subject"))
    coverage.add(
        "waste as a credit",
        "This supplier treats waste, so a positive input from it is a credit. Waste is a negative input.",
        met.filter(pl.col("treats"), ~pl.col("is_service"), pl.col("amount") > 0).select("subject"),
    )
    sign = pl.when(pl.col("treats") & pl.col("is_service")).then(-1).otherwise(1)
    return rescaled(met.with_columns(pl.col("factor") * sign, supplier_id="found_id"))


def _refuse(
    unmet: pl.DataFrame,
    failures: dict[int, tuple[Need, list[Maker]]],
    suppliers: Suppliers,
    whole: Inventory,
    databases: Sequence[Database],
) -> None:
    if unmet.is_empty():
        return
    users = unmet.join(whole.processes.select("process_id", user=_LABEL), on="process_id")
    needs = users.group_by("database", "need").agg(pl.col("user").unique().sort()).sort("database", "need")
    lines = defaultdict(list)
    for number, (home, key, (user, *more)) in enumerate(needs.iter_rows()):
        need, found = failures[key]
        others = f" and {len(more):,} more" * bool(more)
        if len(found) == 1:
            cause = f"{why_not(str(need.unit), found[0].unit)}:"
        elif found:
            cause = f"{len(found)} processes fit; give the id, product or place of one:"
        else:
            found = suppliers.near(need) if number < _MOST_WITH_CANDIDATES else []
            cause = "no process fits." + " The nearest are:" * bool(found)
        lines[home].append(f"  {need}, an input of {user}{others}: {cause}")
        lines[home] += [f"      {maker}" for maker in found[:_MOST_CANDIDATES]]
    first, *later = lines
    listed = [
        *lines[first],
        *(line for home in later for line in (f"In {databases[home].source}:", *lines[home])),
    ]
    count = "1 input has" if needs.height == 1 else f"{needs.height:,} inputs have"
    raise InputError(databases[first].source, "\n".join([f"{count} no supplier in any database:", *listed]))
