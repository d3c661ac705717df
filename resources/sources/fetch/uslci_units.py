"""A table of corrections for the products whose unit US LCI FY20.Q3.02 has lost.

An exchange is corrected where an earlier release has the same number in another unit, or where a later one
has the amount that the number gives in tonnes, kWh or hectares.
"""

import csv
import io
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree  # pyright: ignore[reportAttributeAccessIssue]

from tradewind.units import conversion, why_not

from ...files.limits import open_zip

_LOST = {"kg": ("t", "short ton"), "MJ": ("kWh",), "m2": ("ha",)}


class Exchange(NamedTuple):
    flow: str
    amount: float
    unit: str


def _earlier_release(file: Path) -> dict[str, list[Exchange]]:
    """By the id of the process; `flow` is an id too."""
    with open_zip(file) as archive:
        return {
            Path(name).stem: [
                Exchange(e.get("intermediateExchangeId"), float(e.get("amount")), e.findtext("{*}unitName"))
                for e in etree.fromstring(archive.read(name)).iterfind(".//{*}intermediateExchange[@amount]")
            ]
            for name in archive.namelist()
            if name.endswith(".spold")
        }


def _later_release(file: Path) -> Iterator[tuple[str, list[Exchange]]]:
    """It has no ids, and names a data set after its product."""
    with open_zip(file) as archive:
        root = etree.fromstring(archive.read(max(archive.infolist(), key=lambda member: member.file_size)))
    for dataset in root.iterfind("{*}dataset"):
        listed = dataset.iterfind(".//{*}exchange[@meanValue]")
        exchanges = [Exchange(e.get("name"), float(e.get("meanValue")), e.get("unit")) for e in listed]
        yield dataset.find(".//{*}referenceFunction").get("name"), exchanges


def _factor(ours: Exchange, earlier: list[Exchange], later: list[Exchange]) -> tuple[float, str] | None:
    """`earlier` and `later` are the candidates for this exchange."""
    units = {other.unit for other in earlier if math.isclose(other.amount, ours.amount, rel_tol=1e-5)}
    if len(units) == 1 and not why_not(unit := units.pop(), ours.unit) and conversion(unit, ours.unit) != 1:
        return conversion(unit, ours.unit), f"{unit} in FY18.Q1"
    amounts = [o.amount * conversion(o.unit, ours.unit) for o in later if not why_not(o.unit, ours.unit)]
    for unit in _LOST.get(ours.unit, ()) if len(amounts) == 1 else ():
        if math.isclose(amounts[0], ours.amount * conversion(unit, ours.unit), rel_tol=1e-4):
            return conversion(unit, ours.unit), f"{unit} in FY21.Q3"
    return None


def _corrections(process: dict[str, Any], earlier: list[Exchange], later: list[Exchange]) -> Iterator[tuple]:
    for index, listed in enumerate(process["exchanges"]):
        flow = listed["flow"]
        ours = Exchange(flow["name"], listed.get("amount", 0), listed["unit"]["name"])
        if flow["flowType"] == "ELEMENTARY_FLOW" or not ours.amount:
            continue
        same = [other for other in earlier if other.flow == flow["@id"]]
        found = _factor(ours, same or earlier, [other for other in later if other.flow == ours.flow])
        if found:
            yield process["@id"], index, flow["@id"], f"{found[0]:.9g}", found[1]


def lost_units(ours: Path, earlier_file: Path, later_file: Path) -> bytes:
    earlier, later = _earlier_release(earlier_file), list(_later_release(later_file))
    with open_zip(ours) as archive, io.StringIO() as target:
        writer = csv.writer(target, lineterminator="\n")
        writer.writerow(["process_id", "exchange_index", "flow_id", "multiply_amount_by", "note"])
        for name in sorted(n for n in archive.namelist() if "processes/" in n and n.endswith(".json")):
            process = json.loads(archive.read(name))
            made = {e["flow"]["name"] for e in process["exchanges"] if e.get("quantitativeReference")}
            amounts = {e.get("amount") for e in process["exchanges"]}
            namesakes = [exchanges for product, exchanges in later if product in made]
            nearest = max(namesakes, key=lambda found: len(amounts & {e.amount for e in found}), default=[])
            writer.writerows(_corrections(process, earlier.get(process["@id"], []), nearest))
        return target.getvalue().encode()
