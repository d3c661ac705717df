"""An inventory in the layout that bw2io, Activity Browser and premise use for Excel and CSV."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tradewind.coverage import Coverage
from tradewind.databases.suppliers import Maker, Need, Suppliers, converts, name_key
from tradewind.errors import InputError
from tradewind.inventory import datasets as kinds
from tradewind.inventory.datasets import Dataset, Datasets, Exchange, MalformedError, content_id
from tradewind.places.geography import GLOBAL
from tradewind.units import UNKNOWN

from ...brightway_project import brightway_unit
from .amounts import Amounts, at_row
from .layout import Activity, Book, Record, read_book

_FLOW_TYPES = (
    "emission",
    "natural resource",
    "resource",
    "inventory indicator",
    "economic",
    "social",
    "biosphere",
)
_SIGNS = {
    "technosphere": 1,
    "generic consumption": 1,
    "substitution": -1,
    "production": -1,
    "generic production": -1,
}
_DISTRIBUTIONS = (kinds.LOGNORMAL, kinds.NORMAL, kinds.UNIFORM, kinds.TRIANGULAR)


@dataclass(frozen=True)
class _Context:
    book: Book
    suppliers: Suppliers
    flows: dict[tuple[str, str], Activity]
    """Those that the file defines itself, by name and compartment."""
    amounts: Amounts
    coverage: Coverage


def read_brightway_sheets(path: Path, coverage: Coverage) -> Datasets:
    book = read_book(path, coverage)
    processes = [activity for activity in book.activities if _type(activity) not in (*_FLOW_TYPES, "product")]
    products = {name_key(node.cells["name"]) for node in book.activities if _type(node) == "product"}
    outputs = [_outputs(activity, products) for activity in processes]
    makers = [_maker(*pair, products) for pair in zip(processes, outputs, strict=True)]
    flows = {_flow_key(node): node for node in book.activities if _type(node) in _FLOW_TYPES}
    try:
        amounts = Amounts.shared(book, coverage)
    except MalformedError as error:
        raise InputError(path, str(error)) from None
    context = _Context(book, Suppliers(dict.fromkeys(makers)), flows, amounts, coverage)
    return Datasets.of(
        [_dataset(*row, context, path) for row in zip(processes, makers, outputs, strict=True)]
    )


def _type(record: Record) -> str:
    return record.cells.get("type", "").lower()


def _unit(record: Record) -> str | None:
    return brightway_unit(record.cells.get("unit"))


def _flow_key(record: Record) -> tuple[str, str]:
    """Categories are `air::urban air`, or a tuple as Python prints it."""
    text = record.cells.get("categories", "")
    parts = text.strip("(),").replace('"', "'").split("',") if text.startswith("(") else text.split("::")
    return record.cells.get("name", ""), "::".join(filter(None, (part.strip(" '") for part in parts)))


def _outputs(activity: Activity, products: set[str]) -> list[Record]:
    """The rows of its own product. As in Brightway, a row that makes another's product is a credit."""
    rows = [row for row in activity.exchanges if _type(row) in ("production", "generic production")]
    if len(rows) < 2:
        return rows
    name, product = (name_key(activity.cells.get(key, "")) for key in ("name", "reference product"))
    own = [
        row
        for row in rows
        if name_key(row.cells.get("name", "")) in (name, product)
        and (not product or name_key(row.cells.get("reference product", product)) == product)
    ]
    return own or [row for row in rows if name_key(row.cells.get("name", "")) in products] or rows


def _maker(activity: Activity, outputs: list[Record], products: set[str]) -> Maker:
    output, name = outputs[0] if outputs else activity, activity.cells["name"]
    product = activity.cells.get("reference product") or output.cells.get("reference product")
    if name_key(made := output.cells.get("name", "")) in products:
        product = made
    product = product or activity.cells.get("product") or name
    location, unit = activity.cells.get("location", GLOBAL), _unit(output) or _unit(activity) or UNKNOWN
    code = activity.cells.get("code") or content_id(name, product, location, unit)
    return Maker(code, (), name, product, location, unit)


def _dataset(
    activity: Activity, maker: Maker, outputs: list[Record], context: _Context, path: Path
) -> Dataset:
    dataset = Dataset(str(path), maker.id, maker.name, activity.cells.get("location"), False, [])
    one_unit = Exchange(kinds.REFERENCE, maker.id, maker.product, maker.unit, 1.0)
    try:
        if activity.fault:
            raise MalformedError(activity.fault)
        dataset.exchanges = list(_exchanges(activity, maker, outputs, context))
    except MalformedError as error:
        return replace(dataset, exchanges=[one_unit], fault=str(error))
    if not outputs:
        dataset.exchanges.insert(0, one_unit)
        context.coverage.add_one(
            "production amount not used",
            "The activity has no production exchange, so as in Brightway its exchanges are for 1 unit.",
            maker.name,
            int(activity.numbers.get("production amount", 1) != 1),
        )
    return dataset


def _exchanges(
    activity: Activity, maker: Maker, outputs: list[Record], context: _Context
) -> Iterator[Exchange]:
    amounts = context.amounts.within(activity.parameters)
    for row in activity.exchanges:
        with at_row(row):
            amount = amounts.of(row, maker.name)
            if any(row is output for output in outputs):
                yield _output(row, amount, maker, outputs[0])
            elif _type(row) == "biosphere":
                yield _emission(row, amount, context)
            else:
                yield _input(row, amount, context)


def _output(row: Record, amount: float, maker: Maker, first: Record) -> Exchange:
    if any(row.cells.get(key) != first.cells.get(key) for key in ("name", "reference product")):
        raise MalformedError("the activity has several products; allocate it, or name its reference product")
    volume = row.number("production volume")
    unit = _unit(row) or maker.unit
    return Exchange(kinds.REFERENCE, maker.id, maker.product, unit, amount, production_volume=volume)


def _code(row: Record) -> str | None:
    """`input` is the database and the code."""
    key = row.text("input") or ""
    return row.text("code") or key.replace("',", "::").rpartition("::")[2].strip(" ')") or None


def _emission(row: Record, amount: float, context: _Context) -> Exchange:
    name, compartment = _flow_key(row)
    if not row.text("name"):
        raise MalformedError("the flow has no name")
    own = context.flows.get((name, compartment))
    flow_id = _code(row) or (own and own.cells.get("code")) or name + f" [{compartment}]" * bool(compartment)
    unit = _unit(row) or (own and _unit(own)) or UNKNOWN
    return Exchange(
        kinds.WITH_NATURE, flow_id, name, unit, amount, compartment=compartment, **_distribution(row)
    )


def _input(row: Record, amount: float, context: _Context) -> Exchange:
    if _type(row) not in _SIGNS:
        found = f"is {_type(row)!r}" if _type(row) else "is missing"
        raise MalformedError(f"the type {found}; write production, technosphere, substitution or biosphere")
    product = row.text("reference product") or row.text("product")
    need = Need(_code(row), row.text("name"), product, row.text("location"), _unit(row))
    if not (need.id or need.name or need.product):
        raise MalformedError("the input has no name")
    common = {"factor": _SIGNS[_type(row)], **_distribution(row)}
    is_own = context.book.database is None or row.text("database") in (None, context.book.database)
    found = context.suppliers.find(need) if is_own else []
    if len(found) == 1 and converts(need, maker := found[0]):
        unit = need.unit or maker.unit
        return Exchange(kinds.INPUT, maker.id, maker.product, unit, amount, provider_id=maker.id, **common)
    return Exchange(
        kinds.INPUT,
        content_id("outside", *need),
        product or need.name or str(need.id),
        need.unit or UNKNOWN,
        amount,
        provider_id=need.id,
        provider_name=need.name or (None if product else need.id),
        provider_location=need.location,
        **common,
    )


def _distribution(row: Record) -> dict[str, Any]:
    kind = row.number("uncertainty type")
    if kind in (None, 0, 1):
        return {}
    centre = row.number("loc")
    if centre is not None and kind == kinds.LOGNORMAL:
        centre = math.exp(min(centre, 700))
    spread = {name: row.number(name) for name in ("scale", "minimum", "maximum")}
    return {
        "uncertainty_type": int(kind) if kind in _DISTRIBUTIONS else kinds.UNSUPPORTED,
        "centre": centre,
        **spread,
    }
