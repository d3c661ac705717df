"""Processes as SimaPro exports them in CSV."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tradewind.coverage import Coverage
from tradewind.databases.flows import SIMAPRO_FLOW
from tradewind.formulas import FormulaError, Scope
from tradewind.inventory import datasets as kinds
from tradewind.inventory.datasets import (
    Dataset,
    Datasets,
    Exchange,
    MalformedError,
    Share,
    content_id,
    log_of,
    optional_number,
)
from tradewind.places import is_known, place_code
from tradewind.places.in_names import split_place
from tradewind.units import UNKNOWN, why_not

from . import blocks
from .blocks import Block, Row, read_blocks
from .names import compartment_of, split_product

# For a file that was exported without its table of units.
_UNITS = {
    "ton": ("t", 1.0),
    "kton": ("kt", 1.0),
    "Mtn": ("Mt", 1.0),
    "tn.sh": ("short ton", 1.0),
    "tn.lg": ("long ton", 1.0),
    "my": ("m*year", 1.0),
}


@dataclass(frozen=True)
class _File:
    """What holds for all processes of a file."""

    path: Path
    has_decimal_comma: bool
    units: dict[str, tuple[str, float]]
    treatments: set[str]
    """The ids of the products of its waste treatments."""

    def formula(self, text: str) -> float | str:
        text = text.replace(",", ".") if self.has_decimal_comma else text
        return text if (value := optional_number(text)) is None else value

    def amount(self, text: str, scope: Scope) -> float:
        if not text:
            raise MalformedError("an amount is missing")
        return scope.evaluate(found) if isinstance(found := self.formula(text), str) else found

    def unit(self, text: str) -> tuple[str, float]:
        if not text:
            raise MalformedError("a unit is missing")
        return self.units.get(text, (text, 1.0))

    def scope(self, given: list[Row], calculated: list[Row], outer: Scope | None) -> Scope:
        return Scope({row.cell(0): self.formula(row.cell(1)) for row in (*given, *calculated)}, outer)


def read_simapro(path: Path, coverage: Coverage) -> Datasets:
    listed, has_decimal_comma = read_blocks(path)
    processes, tables = [], {}
    for block in listed:
        if block.title == "Process":
            processes.append(block)
        else:
            tables.setdefault(block.title, []).extend(block.rows)
    reason = "Product stages are not read; their processes are."
    coverage.add_one("not a process", reason, path.name, int("Product stage" in tables))
    treated = (row for block in processes for row in block.sections.get(blocks.TREATMENT, ()))
    file = _File(path, has_decimal_comma, dict(_UNITS), {_product_id(row.cell(0)) for row in treated})
    for row in tables.get("Units", ()):
        unit, size, base = row.cell(0), file.formula(row.cell(2)), row.cell(3)
        if unit not in _UNITS and isinstance(size, float) and base and why_not(unit, base):
            file.units[unit] = (_UNITS.get(base, (base,))[0], size)
    scope = None
    for level in ("Database", "Project"):
        given, calculated = (tables.get(f"{level} {kind}", []) for kind in (blocks.GIVEN, blocks.CALCULATED))
        scope = file.scope(given, calculated, scope)
    return Datasets.of([_dataset(block, file, scope) for block in processes])


def _product_id(name: str) -> str:
    """SimaPro links by a product's name alone, in any case."""
    return content_id(name.lower())


def _dataset(block: Block, file: _File, outer: Scope | None) -> Dataset:
    sections = block.sections
    scope = file.scope(sections.get(blocks.GIVEN, []), sections.get(blocks.CALCULATED, []), outer)
    outputs = [
        row
        for title in (blocks.PRODUCTS, blocks.TREATMENT, blocks.SCENARIO[0])
        for row in sections.get(title, ())
    ]
    if not outputs:
        name = block.fields.get("Process name") or f"process on line {block.line}"
        fault = block.fault or f"line {block.line}: the process has no product"
        return Dataset(str(file.path), content_id(name, str(block.line)), name, None, False, [], fault=fault)
    made = split_product(outputs[0].cell(0))
    geography = place_code(block.fields.get("Geography", ""))
    dataset = Dataset(
        str(file.path),
        # A copy of a process may keep its identifier, but never the name of its product.
        _product_id(outputs[0].cell(0)),
        made.activity or block.fields.get("Process name") or made.product,
        made.location or (geography if is_known(geography) else None),
        block.fields.get("Type", "").lower() == "system",
        [],
        fault=block.fault,
    )
    for title, row in _rows(block):
        try:
            dataset.exchanges.append(_exchange(title, row, file, scope, is_first=row is outputs[0]))
            if title == blocks.PRODUCTS:
                share = file.amount(row.cell(3).removesuffix("%").strip(), scope) / 100
                dataset.shares.append(Share(_product_id(row.cell(0)), None, share))
        except (MalformedError, FormulaError) as error:
            dataset.fault = dataset.fault or f"line {row.line}: {error}"
    if dataset.fault:  # whatever buys any of its products must still find it
        dataset.exchanges = [_stand_in(row, file) for row in outputs]
        dataset.shares = [Share(product.flow_id, None, 1 / len(outputs)) for product in dataset.exchanges]
    return dataset


def _stand_in(row: Row, file: _File) -> Exchange:
    unit, _ = file.unit(row.cell(1) or UNKNOWN)
    return Exchange(kinds.REFERENCE, _product_id(row.cell(0)), split_product(row.cell(0)).product, unit, 1.0)


def _rows(block: Block) -> Iterator[tuple[str, Row]]:
    for title, rows in block.sections.items():
        if title not in (blocks.GIVEN, blocks.CALCULATED):
            yield from ((title, row) for row in rows)


def _exchange(title: str, row: Row, file: _File, scope: Scope, *, is_first: bool) -> Exchange:
    if title in blocks.SCENARIO:
        raise MalformedError(
            "it is a waste scenario, whose shares depend on the type of waste that it is given"
        )
    if not row.cell(0):
        raise MalformedError("a name is missing")
    at = 2 if title in blocks.MEDIA else 1  # a flow has its subcompartment before its unit
    unit, size = file.unit(row.cell(at))
    amount = file.amount(row.cell(at + 1), scope)
    if title in blocks.MEDIA:
        name, place = split_place(row.cell(0)) or (row.cell(0), None)
        compartment = compartment_of(blocks.MEDIA[title], row.cell(1), name)
        role = kinds.FROM_NATURE if title == "Resources" else kinds.TO_NATURE
        flow_id = f"{SIMAPRO_FLOW}{content_id(name.lower(), compartment)}"
        spread = _distribution(row, at + 2, file)
        return Exchange(role, flow_id, name, unit, amount, size, compartment, location=place, **spread)
    named, product_id = split_product(row.cell(0)), _product_id(row.cell(0))
    # Waste is a negative product, as in ecoinvent: treating 1 kg makes -1 kg.
    size *= -1 if product_id in file.treatments else 1
    if title in (blocks.PRODUCTS, blocks.TREATMENT):
        return Exchange(
            kinds.REFERENCE if is_first else kinds.CO_PRODUCT, product_id, named.product, unit, amount, size
        )
    return Exchange(
        kinds.INPUT,
        product_id,
        named.product,
        unit,
        amount,
        -size if title == blocks.AVOIDED else size,
        provider_name=named.activity,
        provider_location=named.location,
        **_distribution(row, at + 2, file),
    )


def _distribution(row: Row, at: int, file: _File) -> dict[str, Any]:
    spread, low, high = (optional_number(file.formula(row.cell(at + step))) for step in (1, 2, 3))
    # The spread is the square of a geometric deviation, or twice a normal one.
    match row.cell(at).lower():
        case "" | "undefined":
            return {}
        case "lognormal":
            return {"uncertainty_type": kinds.LOGNORMAL, "scale": (log_of(spread) or 0) / 2}
        case "normal":
            return {"uncertainty_type": kinds.NORMAL, "scale": (spread or 0) / 2}
        case "triangle":
            return {"uncertainty_type": kinds.TRIANGULAR, "minimum": low, "maximum": high}
        case "uniform":
            return {"uncertainty_type": kinds.UNIFORM, "minimum": low, "maximum": high}
        case other if re.fullmatch(r"[\d.e+-]+", other):
            raise MalformedError(
                f"{other} stands where a distribution belongs; is a number split at its comma?"
            )
        case _:
            return {"uncertainty_type": kinds.UNSUPPORTED}
