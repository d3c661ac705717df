"""One-step processes and their methods as an openLCA JSON-LD package, schema 2."""

import csv
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any
from uuid import NAMESPACE_URL, uuid5

import numpy as np
import orjson

from tradewind.lca.extract import Extract
from tradewind.places import place_name
from tradewind.places.spelling import package_file
from tradewind.units import conversion, unit_of

from ..files.atomic import replacing

Entity = dict[str, Any]
_FOLDERS = {
    "Process": "processes",
    "Flow": "flows",
    "FlowProperty": "flow_properties",
    "UnitGroup": "unit_groups",
    "Location": "locations",
    "ImpactCategory": "lcia_categories",
    "ImpactMethod": "lcia_methods",
}
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
# The reference unit of each of openLCA's own unit groups that inventories use.
_REFERENCE_UNITS = ("kg", "MJ", "m3", "m2", "m", "kBq", "Item(s)", "t*km", "p*km", "m2*a", "m3*a", "m*a", "d")


def write_package(extract: Extract, file: Path, name: str, about: Mapping[str, str]) -> None:
    """`name` is that of the folders in openLCA. Exports of different names share no process or method."""
    units = _Units()
    flows = [_flow(units, *row) for row in extract.flows.iter_rows()]
    measured = [
        {"flow": _ref(flow), **units.refs(unit)}
        for flow, unit in zip(flows, extract.flows["unit"], strict=True)
    ]
    description = "; ".join(f"{label}: {value}" for label, value in about.items())
    entities = chain(
        flows,
        _methods(extract, name, measured, description),
        _processes(extract, name, units, measured, description),
        units.entities(),
    )
    with (
        replacing(file) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package,
    ):
        package.writestr("olca-schema.json", '{"version": 2}')
        for entity in entities:
            package.writestr(f"{_FOLDERS[entity['@type']]}/{entity['@id']}.json", orjson.dumps(entity))


def _entity(kind: str, name: str, *identity: str) -> Entity:
    return {"@type": kind, "@id": str(uuid5(NAMESPACE_URL, "\n".join((kind, *identity)))), "name": name}


def _ref(entity: Entity) -> Entity:
    return {key: entity[key] for key in ("@type", "@id", "name")}


def _folder(*parts: str) -> str:
    return "/".join(part.replace("/", "-") for part in parts if part)


class _Units:
    """Units under openLCA's own ids where it has them, so that they convert to those of the user's flows."""

    def __init__(self) -> None:
        self._used: dict[str, tuple[Entity, Entity, Entity]] = {}

    def refs(self, unit: str) -> Entity:
        if unit not in self._used:
            self._used[unit] = _standard_unit(unit) or _own_unit(unit)
        found, _, quantity = self._used[unit]
        return {"unit": _ref(found), "flowProperty": _ref(quantity)}

    def flow(self, entity: Entity, flow_type: str, unit: str, folder: str) -> Entity:
        quantity = {"flowProperty": self.refs(unit)["flowProperty"], "isRefFlowProperty": True}
        properties = [quantity | {"conversionFactor": 1.0}]
        return entity | {"flowType": flow_type, "category": folder, "flowProperties": properties}

    def entities(self) -> Iterator[Entity]:
        """Lazy, so that it sees the units of everything written before it."""
        yield from {entity["@id"]: entity for _, *both in self._used.values() for entity in both}.values()


def _own_unit(unit: str) -> tuple[Entity, Entity, Entity]:
    only = _entity("Unit", unit, unit) | {"conversionFactor": 1.0, "isRefUnit": True}
    group = _entity("UnitGroup", f"Units of {unit}", unit) | {"units": [only]}
    return only, group, _quantity(_entity("FlowProperty", f"Amount in {unit}", unit), group)


def _quantity(entity: Entity, group: Entity) -> Entity:
    return entity | {"flowPropertyType": "PHYSICAL_QUANTITY", "unitGroup": _ref(group)}


@cache
def _standard_unit(unit: str) -> tuple[Entity, Entity, Entity] | None:
    reference = next((name for name in _REFERENCE_UNITS if unit_of(name).kind == unit_of(unit).kind), None)
    if reference is None:
        return None
    about, units = _standard_group(reference)
    found = next((listed for listed in units if unit_of(listed["name"]) == unit_of(unit)), None)
    group = {"@type": "UnitGroup", "@id": about["unit group uuid"], "name": about["unit group name"]}
    quantity = {
        "@type": "FlowProperty",
        "@id": about["flow property uuid"],
        "name": about["flow property name"],
    }
    return (found, group | {"units": units}, _quantity(quantity, group)) if found else None


@cache
def _standard_group(reference: str) -> tuple[dict[str, str], list[Entity]]:
    with package_file("olca_schema", "units/units.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    about = next(row for row in rows if row["unit name"] == reference)
    # The list has a row for each synonym, under one id. The plainest spelling stands for the unit.
    by_id = {}
    for row in sorted(rows, key=lambda row: (row is not about, len(row["unit name"]), row["unit name"])):
        name = row["unit name"]
        if (
            row["unit group uuid"] == about["unit group uuid"]
            and unit_of(name).kind == unit_of(reference).kind
        ):
            unit = {"@type": "Unit", "@id": row["unit uuid"], "name": name, "isRefUnit": row is about}
            by_id.setdefault(row["unit uuid"], unit | {"conversionFactor": conversion(name, reference)})
    return about, list(by_id.values())


def _flow(units: _Units, code: str, name: str, compartment: str, unit: str) -> Entity:
    """A flow that has a UUID keeps it, so that the methods fit the user's copy of the same flow."""
    entity = _entity("Flow", name, code, unit)
    if _UUID.fullmatch(code) and _standard_unit(unit):
        entity["@id"] = code
    return units.flow(entity, "ELEMENTARY_FLOW", unit, _folder("Elementary flows", *compartment.split("::")))


def _methods(extract: Extract, export: str, measured: list[Entity], description: str) -> Iterator[Entity]:
    methods = defaultdict(list)
    categories = extract.categories.select("method", "category", "unit").iter_rows()
    for (method, category, unit), factors in zip(categories, extract.factors.T, strict=True):
        entity = _entity("ImpactCategory", category, export, method, category) | {"refUnit": unit}
        methods[method].append(entity)
        listed = [measured[flow] | {"value": float(factors[flow])} for flow in np.flatnonzero(factors)]
        yield entity | {"category": _folder(export, method), "impactFactors": listed}
    for method, listed in methods.items():
        entity = _entity("ImpactMethod", f"{method} ({export})", export, method)
        yield entity | {"category": _folder(export), "description": description, "impactCategories": listed}


def _processes(
    extract: Extract, export: str, units: _Units, measured: list[Entity], description: str
) -> Iterator[Entity]:
    places = {
        code: _entity("Location", place_name(code) or code, code) | {"code": code}
        for code in extract.processes["location"].unique().sort()
    }
    yield from places.values()
    products: dict[tuple[str, str, bool], Entity] = {}
    users, flows, amounts = (column.to_numpy() for column in extract.emissions)
    bounds = np.searchsorted(users, np.arange(extract.processes.height + 1))
    columns = ("process_id", "name", "product", "location", "unit", "kind", "output_amount")
    for key, row in enumerate(extract.processes.select(columns).iter_rows()):
        code, name, product, location, unit, kind, output = row
        # openLCA's treatments take their waste in, where ecoinvent's put out a negative amount.
        identity = (product, unit, is_waste := output < 0)
        if identity not in products:
            entity = _entity("Flow", product, export, *map(str, identity))
            products[identity] = entity
            yield units.flow(entity, "WASTE_FLOW" if is_waste else "PRODUCT_FLOW", unit, _folder(export))
        reference = {"flow": products[identity], **units.refs(unit), "amount": 1.0, "isInput": is_waste}
        own = slice(bounds[key], bounds[key + 1])
        scores = (
            measured[flow] | {"amount": amount, "isInput": False}
            for flow, amount in zip(flows[own].tolist(), amounts[own].tolist(), strict=True)
        )
        exchanges = [reference | {"isQuantitativeReference": True}, *scores]
        yield _entity("Process", name, export, code) | {
            "category": _folder(export, product),
            "description": f"Tradewind's scores of this {kind.replace('_', ' ')}: {code}. {description}",
            "processType": "LCI_RESULT",
            "location": _ref(places[location]),
            "exchanges": [exchange | {"internalId": number} for number, exchange in enumerate(exchanges, 1)],
            "lastInternalId": len(exchanges),
        }
