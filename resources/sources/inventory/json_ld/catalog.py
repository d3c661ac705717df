"""What the processes of a JSON-LD export refer to: flows, their properties, units and locations."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tradewind.inventory.datasets import MalformedError, number
from tradewind.units import conversion, why_not

Document = dict[str, Any]
DAMAGE = "@damage"
"""The key under which a document that was read only in part says what is wrong with its file."""

_MASS = "93a60a56-a3c8-11da-a746-0800200b9a66"  # openLCA's reference data: mass, in kg
_FLOW_KINDS = ("ELEMENTARY_FLOW", "PRODUCT_FLOW", "WASTE_FLOW")


def flag(document: Document, key: str) -> bool:
    """Schema 1's `input` is schema 2's `isInput`, and so on."""
    return bool(document.get(key) or document.get(f"is{key[0].upper()}{key[1:]}"))


def compartment_of(path: list[str]) -> str:
    names = [name.strip() for name in path]
    return "::".join(name for name in names if name and name.lower() != "elementary flows")


@dataclass(frozen=True)
class Flow:
    name: str
    kind: str
    category: str
    reference_property: str | None
    per_reference: Mapping[str, float]
    """By flow property: how much of it one reference unit of the flow has."""
    unit: str | None
    """The reference unit, if the export defines it."""
    mass_kg: float | None


class Catalog:
    def __init__(self, parts: Mapping[str, Mapping[str, Document]]) -> None:
        """`parts` has the documents of each folder by id, and is empty for an absent folder."""
        self._parts = parts
        self._flows: dict[str, Flow] = {}
        self._units: dict[str, tuple[str | None, dict[str, Any]]] = {}

    def location(self, reference: Document | None) -> str | None:
        if not reference:
            return None
        location = self._parts["locations"].get(reference.get("@id", ""), reference)
        return location.get("code") or location.get("name")

    def own_place(self, reference: Document | None) -> str | None:
        """Of an emission or a factor. One known by its id alone must not pass for no place at all."""
        return self.location(reference) or (reference or {}).get("@id")

    def flow(self, reference: Document) -> Flow:
        """A flow that the export leaves out is described by the reference to it."""
        if (flow_id := reference["@id"]) not in self._flows:
            self._flows[flow_id] = self._described(reference | self._parts["flows"].get(flow_id, {}))
        return self._flows[flow_id]

    def conversion(self, exchange: Document, flow: Flow) -> tuple[str, float]:
        """The flow's reference unit and the factor to it; the listed unit where the export defines none."""
        unit = exchange.get("unit") or {}
        property_id = (exchange.get("flowProperty") or {}).get("@id", flow.reference_property)
        reference_unit, sizes = self._unit_group(property_id)
        if flow.reference_property is None or reference_unit is None:
            return _by_name(unit.get("name"), exchange.get("flowProperty") or {}, flow)
        if flow.unit is None:
            return _by_name(unit.get("name"), {}, flow)
        size = sizes.get(unit.get("@id", ""), sizes.get(unit.get("name", ""))) if unit else 1.0
        if size is None or not flow.per_reference.get(property_id):
            raise MalformedError(
                f"the unit {unit.get('name')!r} of {flow.name!r} does not convert to {flow.unit}"
            )
        return flow.unit, number(size, "the size of its unit") / flow.per_reference[property_id]

    def _described(self, flow: Document) -> Flow:
        name = str(flow.get("name", flow["@id"]))
        if damage := flow.get(DAMAGE):
            raise MalformedError(f"the file of the flow {name!r} cannot be read: {damage}")
        if flow.get("flowType") not in _FLOW_KINDS:
            raise MalformedError(
                f"the export does not tell whether {name!r} is a product or an elementary flow"
            )
        per_reference, reference = {}, None
        for entry in flow.get("flowProperties") or []:
            property_id = entry["flowProperty"]["@id"]
            per_reference[property_id] = number(entry.get("conversionFactor", 1), f"a property of {name!r}")
            if entry.get("referenceFlowProperty") or entry.get("isRefFlowProperty"):
                reference = property_id
        unit = self._unit_group(reference)[0] or flow.get("refUnit")
        mass_kg = (per_reference.get(_MASS) or None) if unit else None
        return Flow(name, flow["flowType"], self._category(flow), reference, per_reference, unit, mass_kg)

    def _unit_group(self, property_id: Any) -> tuple[str | None, dict[str, Any]]:
        """A flow property's reference unit, and the sizes of its units by id and by name."""
        if property_id not in self._units:
            group = self._parts["flow_properties"].get(property_id, {}).get("unitGroup") or {}
            units = self._parts["unit_groups"].get(group.get("@id", ""), {}).get("units") or []
            references = (u["name"] for u in units if u.get("referenceUnit") or u.get("isRefUnit"))
            sizes = {u[key]: u.get("conversionFactor") for u in units for key in ("@id", "name") if key in u}
            self._units[property_id] = next(references, None), sizes
        return self._units[property_id]

    def _category(self, flow: Document) -> str:
        category = flow.get("category")
        if isinstance(category, str):
            path = category.split("/")
        else:
            path = self._chain(category) if category else flow.get("categoryPath") or []
        return compartment_of(path)

    def _chain(self, reference: Document) -> list[str]:
        """Schema 1: the names from the root down to this category."""
        names, seen = [], set()
        while reference and reference["@id"] not in seen:
            seen.add(reference["@id"])
            category = self._parts["categories"].get(reference["@id"])
            if category is None:
                return [*reference.get("categoryPath", []), reference.get("name", ""), *names]
            names.insert(0, category.get("name", ""))
            reference = category.get("category") or {}
        return names


def _by_name(listed: str | None, measure: Document, flow: Flow) -> tuple[str, float]:
    """An export that relies on a library has no unit groups, but names the reference units."""
    if not (unit := listed or measure.get("refUnit") or flow.unit):
        raise MalformedError(f"{flow.name!r} has no unit")
    if flow.unit and not why_not(unit, flow.unit):
        return flow.unit, conversion(unit, flow.unit)
    per_reference, reference = flow.per_reference.get(measure.get("@id", "")), measure.get("refUnit")
    if flow.unit and per_reference and reference and not why_not(unit, reference):
        return flow.unit, conversion(unit, reference) / per_reference
    if flow.unit:
        raise MalformedError(f"for {flow.name!r}, {why_not(unit, flow.unit)}")
    return unit, 1.0
