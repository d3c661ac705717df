"""One data set of EcoSpold 2, the format of ecoinvent 3."""

import math
from typing import Any

from lxml.etree import _Element as Element

from tradewind.inventory import datasets as kinds
from tradewind.inventory.datasets import Dataset, Exchange, MalformedError, number, optional_number, readable

NAMESPACE = "{http://www.EcoInvent.org/EcoSpold02}"
_INTERMEDIATE, _ELEMENTARY = NAMESPACE + "intermediateExchange", NAMESPACE + "elementaryExchange"
_NAME, _UNIT, _UNCERTAINTY, _COMPARTMENT, _INPUT, _OUTPUT, _PROPERTY = (
    NAMESPACE + tag
    for tag in ("name", "unitName", "uncertainty", "compartment", "inputGroup", "outputGroup", "property")
)
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_SYSTEM_PROCESS = "2"
_REFERENCE_PRODUCT, _BY_PRODUCT = "0", "2"


def without_unused_properties(content: bytes) -> bytes | None:
    """The file without the properties of its inputs and emissions, which are two thirds of ecoinvent.

    Outside comments, CDATA and declarations a `<` always opens a tag, so that cutting bytes is exact.
    None for a file that has any of those, or nothing to cut.
    """
    if b"<property " not in content or b"<!" in content:
        return None
    exchanges = content.split(b"Exchange>")
    for position, exchange in enumerate(exchanges):
        if b"<outputGroup" not in exchange or b"<intermediateExchange" not in exchange:
            pieces = exchange.split(b"</property>")
            exchanges[position] = b"".join([piece.partition(b"<property ")[0] for piece in pieces])
    return b"Exchange>".join(exchanges)


def read_dataset(element: Element, file: str) -> Dataset:
    description = _required(element, "activityDescription")
    activity = _required(description, "activity")
    if not (activity_id := activity.get("id")):
        raise MalformedError(f"the activity on line {activity.sourceline} has no id")
    flows = element.find(NAMESPACE + "flowData")
    exchanges, fault = readable(
        () if flows is None else flows.iterchildren(_INTERMEDIATE, _ELEMENTARY), _exchange
    )
    return Dataset(
        file,
        activity_id,
        _english(activity, NAMESPACE + "activityName") or activity_id,
        description.findtext(f"{NAMESPACE}geography/{NAMESPACE}shortname") or None,
        activity.get("type") == _SYSTEM_PROCESS,
        exchanges,
        fault=fault,
    )


def _exchange(element: Element) -> Exchange:
    parts: dict[Any, Element] = {}
    for child in element:
        if (tag := child.tag) not in parts or child.get(_LANGUAGE) == "en":
            parts[tag] = child
    try:
        return _described(element, parts)
    except MalformedError as error:
        raise MalformedError(f"in the exchange on line {element.sourceline}, {error}") from None


def _described(element: Element, parts: dict[Any, Element]) -> Exchange:
    if _NAME not in parts or _UNIT not in parts or (_INPUT in parts) == (_OUTPUT in parts):
        raise MalformedError("a name, a unitName and either an inputGroup or an outputGroup are needed")
    name, unit = parts[_NAME].text or "", parts[_UNIT].text or ""
    amount = number(element.get("amount"), "the amount")
    spread = _distribution(parts[_UNCERTAINTY]) if _UNCERTAINTY in parts else {}
    if element.tag == _ELEMENTARY:
        role = kinds.FROM_NATURE if _INPUT in parts else kinds.TO_NATURE
        compartment = _compartment(parts.get(_COMPARTMENT))
        flow_id = element.get("elementaryExchangeId") or f"{name}::{compartment}"
        return Exchange(role, flow_id, name, unit, amount, 1.0, compartment, **spread)

    flow_id, provider = element.get("intermediateExchangeId") or name, element.get("activityLinkId")
    if _INPUT in parts:
        return Exchange(kinds.INPUT, flow_id, name, unit, amount, 1.0, None, provider, **spread)
    group = (parts[_OUTPUT].text or "").strip()
    if group == _REFERENCE_PRODUCT or (group == _BY_PRODUCT and provider is None):
        role = kinds.REFERENCE if group == _REFERENCE_PRODUCT else kinds.CO_PRODUCT
        listed = element.get("productionVolumeAmount")
        volume = number(listed, "the production volume") if listed else None
        return Exchange(
            role, flow_id, name, unit, amount, production_volume=volume, mass_kg=_wet_mass(element)
        )
    # Waste for treatment, or a by-product that displaces its provider's.
    return Exchange(kinds.INPUT, flow_id, name, unit, amount, -1.0, None, provider, **spread)


def _compartment(element: Element | None) -> str:
    if element is None:
        return ""
    names = {child.tag: child.text for child in reversed(element)}
    return "::".join(filter(None, (names.get(_COMPARTMENT), names.get(NAMESPACE + "subcompartment"))))


def _wet_mass(product: Element) -> float | None:
    for entry in product.iterchildren(_PROPERTY):
        if _english(entry, _NAME) == "wet mass":
            return abs(number(entry.get("amount"), "the wet mass")) or None
    return None


def _distribution(uncertainty: Element) -> dict[str, Any]:
    for shape in uncertainty:
        match str(shape.tag).removeprefix(NAMESPACE):
            case "pedigreeMatrix" | "comment":
                continue
            case "lognormal" | "normal" as name:
                variance = optional_number(
                    shape.get("varianceWithPedigreeUncertainty") or shape.get("variance")
                )
                return {
                    "uncertainty_type": kinds.LOGNORMAL if name == "lognormal" else kinds.NORMAL,
                    "centre": optional_number(shape.get("meanValue")),
                    "scale": math.sqrt(variance) if variance and variance > 0 else None,
                }
            case "triangular" | "uniform" as name:
                return {
                    "uncertainty_type": kinds.TRIANGULAR if name == "triangular" else kinds.UNIFORM,
                    "centre": optional_number(shape.get("mostLikelyValue")),
                    "minimum": optional_number(shape.get("minValue")),
                    "maximum": optional_number(shape.get("maxValue")),
                }
            case _:
                return {"uncertainty_type": kinds.UNSUPPORTED}
    return {}


def _english(parent: Element, tag: str) -> str | None:
    texts = {child.get(_LANGUAGE): child.text for child in parent.iterchildren(tag)}
    return texts.get("en") or next(iter(texts.values()), None)


def _required(parent: Element, tag: str) -> Element:
    if (child := parent.find(NAMESPACE + tag)) is None:
        raise MalformedError(f"the element on line {parent.sourceline} has no {tag}")
    return child
