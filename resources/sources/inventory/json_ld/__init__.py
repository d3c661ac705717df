"""openLCA's JSON-LD, in schemas 1 and 2."""

from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import orjson

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory import datasets as kinds
from tradewind.inventory.datasets import (
    Dataset,
    Datasets,
    Exchange,
    MalformedError,
    Share,
    log_of,
    number,
    optional_number,
)

from ....files.archive import Members, open_members
from ..formats import MEMBERS, Format
from .catalog import Catalog, Document, flag

_ALLOCATIONS = ("PHYSICAL_ALLOCATION", "ECONOMIC_ALLOCATION", "CAUSAL_ALLOCATION")


def read_json_ld(path: Path, coverage: Coverage) -> Datasets:
    parts: dict[str, dict[str, Document]] = defaultdict(dict)
    with open_members(path, MEMBERS[Format.JSON_LD]) as members:
        processes = [name for name in members.names if name.split("/")[-2] == "processes"]
        for name, document in _documents(members, sorted(set(members.names) - set(processes))):
            parts[name.split("/")[-2]][document["@id"]] = document
        catalog = Catalog(parts)
        datasets = [
            _read_process(process, members.label(name), catalog, coverage)
            for name, process in _documents(members, processes)
        ]
    return Datasets.of(datasets)


def _documents(members: Members, names: list[str]) -> Iterator[tuple[str, Document]]:
    for name, content in replace(members, names=names).contents():
        try:
            document = orjson.loads(content.removeprefix(BOM_UTF8))
        except orjson.JSONDecodeError as error:
            raise InputError(
                members.label(name), f"it is not JSON: {error.msg}", f"line {error.lineno}"
            ) from None
        if not isinstance(document, dict) or not isinstance(document.get("@id"), str):
            raise InputError(members.label(name), 'it is no openLCA document: it has no "@id"')
        yield name, document


def _read_process(process: Document, file: str, catalog: Catalog, coverage: Coverage) -> Dataset:
    place = None
    try:
        listed = process.get("exchanges") or []
        exchanges = []
        for index, exchange in enumerate(listed):
            place = f"exchange {index}"
            exchanges.append(_exchange(exchange, catalog))
        place = None
        dataset = Dataset(
            file,
            process["@id"],
            str(process["name"]),
            catalog.location(process.get("location")),
            process.get("processType") == "LCI_RESULT",
            exchanges,
            _shares(process, listed),
        )
    except MalformedError as error:
        raise InputError(file, str(error), place) from None
    except KeyError as error:
        raise InputError(file, f"the key {error} is missing", place) from None
    except (TypeError, AttributeError):
        raise InputError(file, "a value is not of the type that openLCA's schema gives it", place) from None
    coverage.add_one(
        "formula not evaluated",
        "The amount saved with the formula is used.",
        dataset.name,
        sum(bool(exchange.get("amountFormula")) for exchange in listed),
    )
    return dataset


def _exchange(listed: Document, catalog: Catalog) -> Exchange:
    flow = catalog.flow(listed["flow"])
    role, sign = _role(listed, flow.kind)
    unit, factor = catalog.conversion(listed, flow)
    return Exchange(
        role,
        listed["flow"]["@id"],
        flow.name,
        unit,
        # Schema 2 leaves out whatever has its default value.
        number(listed.get("amount", None if listed.get("amountFormula") else 0), "the amount"),
        sign * factor,
        compartment=flow.category,
        provider_id=(listed.get("defaultProvider") or {}).get("@id"),
        mass_kg=flow.mass_kg,
        is_flow_unit=unit == flow.unit,
        **_distribution(listed.get("uncertainty")),
    )


def _role(listed: Document, flow_kind: str) -> tuple[str, int]:
    """The role and the sign. Waste is a negative product, as in ecoinvent: treating 1 kg makes -1 kg."""
    is_input = flag(listed, "input")
    if flow_kind == "ELEMENTARY_FLOW":
        return (kinds.FROM_NATURE if is_input else kinds.TO_NATURE), 1
    is_waste = flow_kind == "WASTE_FLOW"
    sign = -1 if is_waste else 1
    if flag(listed, "avoidedProduct"):
        return kinds.INPUT, -sign
    if flag(listed, "quantitativeReference"):
        return kinds.REFERENCE, -1 if is_input else 1
    return (kinds.CO_PRODUCT if is_input == is_waste else kinds.INPUT), sign


def _distribution(uncertainty: Document | None) -> dict[str, Any]:
    if not uncertainty:
        return {}

    def value(key: str) -> float | None:
        return optional_number(uncertainty.get(key))

    bounds = {"minimum": value("minimum"), "maximum": value("maximum")}
    match uncertainty.get("distributionType"):
        case "LOG_NORMAL_DISTRIBUTION":
            spread = log_of(value("geomSd"))
            return {"uncertainty_type": kinds.LOGNORMAL, "centre": value("geomMean"), "scale": spread}
        case "NORMAL_DISTRIBUTION":
            return {"uncertainty_type": kinds.NORMAL, "centre": value("mean"), "scale": value("sd")}
        case "TRIANGLE_DISTRIBUTION":
            return {"uncertainty_type": kinds.TRIANGULAR, "centre": value("mode"), **bounds}
        case "UNIFORM_DISTRIBUTION":
            return {"uncertainty_type": kinds.UNIFORM, **bounds}
        case _:
            return {"uncertainty_type": kinds.UNSUPPORTED}


def _shares(process: Document, exchanges: list[Document]) -> list[Share]:
    """The factors of the process's default allocation method."""
    method = process.get("defaultAllocationMethod")
    if method not in _ALLOCATIONS:
        return []
    # `internalId` alone repeats within some processes of US LCI.
    indexes = defaultdict(list)
    for index, exchange in enumerate(exchanges):
        indexes[exchange.get("internalId"), exchange["flow"]["@id"]].append(index)
        indexes[exchange.get("internalId"), None].append(index)
    shares = []
    for factor in process.get("allocationFactors") or []:
        if factor.get("allocationType") != method:
            continue
        product, value = factor["product"]["@id"], number(factor.get("value", 0), "an allocation factor")
        if method != "CAUSAL_ALLOCATION":
            shares.append(Share(product, None, value))
        elif target := factor.get("exchange"):
            key = target.get("internalId"), (target.get("flow") or {}).get("@id")
            shares += [Share(product, index, value) for index in indexes[key]]
    return shares
