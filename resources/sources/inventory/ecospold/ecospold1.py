"""One data set of EcoSpold 1. Nothing is validated against the schema, which BAFU's files break."""

import math
import re
from typing import Any

from lxml.etree import _Element as Element

from tradewind.inventory import datasets as kinds
from tradewind.inventory.datasets import (
    Dataset,
    Exchange,
    MalformedError,
    Share,
    content_id,
    log_of,
    number,
    optional_number,
    readable,
)

_BAFU_FILE = re.compile(r"process_([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\.xml$", re.IGNORECASE)
_SYSTEM_PROCESS = "2"
_NOT_PROCESSES = ("3", "4")  # elementary flows and impact categories
# The role and sign of each group. Treatments have a positive product here, so waste sent to one is an input.
_GROUPS = {
    **{("inputGroup", group): (kinds.INPUT, 1.0) for group in "1235"},
    ("inputGroup", "4"): (kinds.FROM_NATURE, 1.0),
    ("outputGroup", "0"): (kinds.REFERENCE, 1.0),
    ("outputGroup", "1"): (kinds.INPUT, -1.0),
    ("outputGroup", "2"): (kinds.CO_PRODUCT, 1.0),
    ("outputGroup", "3"): (kinds.INPUT, 1.0),
    ("outputGroup", "4"): (kinds.TO_NATURE, 1.0),
}


def read_dataset(element: Element, file: str) -> Dataset | None:
    """The data set, or None if it describes no process."""
    about = element.find("{*}metaInformation/{*}processInformation")
    function = None if about is None else about.find("{*}referenceFunction")
    if about is None or function is None or not (name := function.get("name", "").strip()):
        raise MalformedError(f"the data set on line {element.sourceline} has no named referenceFunction")
    kind = _attribute(about, "dataSetInformation", "type")
    if kind in _NOT_PROCESSES:
        return None
    location = _attribute(about, "geography", "location")
    listed = element.findall("{*}flowData/{*}exchange")
    exchanges, fault = readable(listed, _exchange)
    in_file_name = _BAFU_FILE.search(file)
    source_id = in_file_name[1] if in_file_name else element.get("number")
    try:
        shares = [] if fault else _shares(element, listed, exchanges)
    except MalformedError as error:
        shares, fault = [], str(error)
    return Dataset(file, source_id or "", name, location, kind == _SYSTEM_PROCESS, exchanges, shares, fault)


def _attribute(parent: Element, tag: str, attribute: str) -> str | None:
    child = parent.find("{*}" + tag)
    return None if child is None else child.get(attribute, "").strip() or None


def _exchange(element: Element) -> Exchange:
    where = f"the exchange on line {element.sourceline}"
    groups = element.iterchildren("{*}inputGroup", "{*}outputGroup")
    group = next(((str(child.tag).rpartition("}")[2], (child.text or "").strip()) for child in groups), None)
    name, unit = element.get("name", "").strip(), element.get("unit", "").strip()
    if group not in _GROUPS or not name or not unit:
        raise MalformedError(f"{where} needs a name, a unit and a valid inputGroup or outputGroup")
    role, sign = _GROUPS[group]
    category = "::".join(filter(None, (element.get("category"), element.get("subCategory"))))
    is_elementary = role in (kinds.FROM_NATURE, kinds.TO_NATURE)
    # The numbers of flows differ between files, and repeat in BAFU's, so they cannot serve as ids.
    return Exchange(
        role,
        content_id(name, category) if is_elementary else content_id(name),
        name,
        unit,
        number(element.get("meanValue"), f"the meanValue of {where}"),
        sign,
        compartment=category,
        provider_location=element.get("location", "").strip() or None,
        **_distribution(element),
    )


def _distribution(element: Element) -> dict[str, Any]:
    def value(attribute: str) -> float | None:
        return optional_number(element.get(attribute))

    # standardDeviation95 is the square of a geometric deviation, or twice a normal one.
    match element.get("uncertaintyType", "0").strip():
        case "0" | "":
            return {}
        case "1":
            spread = log_of(value("standardDeviation95"))
            return {"uncertainty_type": kinds.LOGNORMAL, "scale": spread and spread / 2}
        case "2":
            spread = value("standardDeviation95")
            return {"uncertainty_type": kinds.NORMAL, "scale": spread and spread / 2}
        case "3" | "4" as code:
            return {
                "uncertainty_type": kinds.TRIANGULAR if code == "3" else kinds.UNIFORM,
                "centre": value("mostLikelyValue"),
                "minimum": value("minValue"),
                "maximum": value("maxValue"),
            }
        case _:
            return {"uncertainty_type": kinds.UNSUPPORTED}


def _shares(element: Element, listed: list[Element], exchanges: list[Exchange]) -> list[Share]:
    indexes: dict[str | None, list[int]] = {}
    for index, exchange in enumerate(listed):
        indexes.setdefault(exchange.get("number"), []).append(index)
    shares = []
    for allocation in element.iterfind("{*}flowData/{*}allocation"):
        where = f"the allocation on line {allocation.sourceline}"
        products = indexes.get(allocation.get("referenceToCoProduct"))
        if not products:
            raise MalformedError(f"{where} refers to no exchange of its data set")
        share = number(allocation.get("fraction"), f"the fraction of {where}")
        for target in allocation.iterchildren("{*}referenceToInputOutput"):
            found = indexes.get((target.text or "").strip(), [])
            shares += [Share(exchanges[products[0]].flow_id, index, share) for index in found]
    return _as_fractions(shares)


def _as_fractions(shares: list[Share]) -> list[Share]:
    """The schema asks for percentages, but early US LCI files have factors that add up to 1."""
    totals: dict[int | None, float] = {}
    for share in shares:
        totals[share.exchange] = totals.get(share.exchange, 0) + share.share
    if all(math.isclose(total, 1, rel_tol=0.01) for total in totals.values()):
        return shares
    return [share._replace(share=share.share / 100) for share in shares]
