"""One process or result of a JSON-LD export, with its formulas evaluated."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from tradewind.formulas import FormulaError, Scope
from tradewind.inventory import datasets as kinds
from tradewind.inventory.datasets import (
    Dataset,
    Exchange,
    MalformedError,
    Share,
    log_of,
    number,
    optional_number,
    readable,
)

from .catalog import Catalog, Document, flag

_ALLOCATIONS = ("PHYSICAL_ALLOCATION", "ECONOMIC_ALLOCATION", "CAUSAL_ALLOCATION")
Parameters = Mapping[str, float | str]


def definitions(parameters: list[Document]) -> dict[str, float | str]:
    """By name in small letters. Only a dependent parameter follows its formula."""
    found = {}
    for parameter in parameters:
        formula = None if flag(parameter, "inputParameter") else _formula(parameter, "formula")
        if (definition := formula or optional_number(parameter.get("value"))) is not None:
            found[str(parameter.get("name")).strip().lower()] = definition
    return found


def read_process(
    process: Document, file: str, catalog: Catalog, shared: Scope, redefined: Parameters | None = None
) -> Dataset:
    """`shared` has the global parameters, and `redefined` other values for the process's own."""
    name, is_result = str(process.get("name") or process["@id"]), process.get("processType") == "LCI_RESULT"
    dataset = Dataset(file, process["@id"], name, None, is_result, [])
    try:
        with _as_malformed(""):
            dataset.location = catalog.location(process.get("location"))
            scope = Scope({**definitions(process.get("parameters") or []), **(redefined or {})}, shared)
            listed = process.get("exchanges") or []
            dataset.exchanges, dataset.fault = readable(
                enumerate(listed), lambda entry: _numbered_exchange(*entry, catalog, scope)
            )
            dataset.shares = [] if dataset.fault else _shares(process, listed, scope)
    except MalformedError as error:
        dataset.fault = str(error)
    return dataset


def read_result(result: Document, file: str, catalog: Catalog) -> Dataset:
    """A stored result is an aggregated process: its reference flow and its elementary flows."""
    flows = result.get("flowResults")
    listed = [flow for flow in flows if isinstance(flow, dict)] if isinstance(flows, list) else []
    exchanges = [flow | {"isQuantitativeReference": flag(flow, "refFlow")} for flow in listed]
    dataset = read_process(
        result | {"exchanges": exchanges, "processType": "LCI_RESULT"}, file, catalog, Scope({})
    )
    dataset.exchanges = [e for e in dataset.exchanges if e.role not in (kinds.INPUT, kinds.CO_PRODUCT)]
    if all(exchange.role == kinds.REFERENCE for exchange in dataset.exchanges):
        dataset.fault = (
            dataset.fault or "the result has no elementary flows, and impact scores alone cannot be used"
        )
    return dataset


@contextmanager
def _as_malformed(place: str) -> Iterator[None]:
    try:
        yield
    except (MalformedError, FormulaError) as error:
        raise MalformedError(f"{place}{error}") from None
    except KeyError as error:
        raise MalformedError(f"{place}the key {error} is missing") from None
    except (TypeError, AttributeError):
        raise MalformedError(f"{place}a value is not of the type that openLCA's schema gives it") from None


def _formula(document: Document, key: str) -> str:
    return str(document.get(key) or "").strip()


def _value(document: Document, key: str, formula_key: str, scope: Scope) -> float:
    """openLCA calculates with the formula, whatever value was saved beside it."""
    if formula := _formula(document, formula_key):
        return scope.evaluate(formula)
    # Schema 2 leaves out whatever has its default value.
    return number(document.get(key, 0), f"the {key}")


def _numbered_exchange(index: int, listed: Document, catalog: Catalog, scope: Scope) -> Exchange:
    with _as_malformed(f"at exchange {index}, "):
        flow = catalog.flow(listed["flow"])
        role, sign = _role(listed, flow.kind)
        unit, factor = catalog.conversion(listed, flow)
        provider, place = listed.get("defaultProvider") or {}, listed.get("location")
        bought_in = _place_of(provider) if provider else catalog.location(place)
        return Exchange(
            role,
            listed["flow"]["@id"],
            flow.name,
            unit,
            _value(listed, "amount", "amountFormula", scope),
            sign * factor,
            compartment=flow.category,
            provider_id=provider.get("@id"),
            provider_name=provider.get("name"),
            provider_location=bought_in if role == kinds.INPUT else None,
            mass_kg=flow.mass_kg,
            is_flow_unit=unit == flow.unit,
            location=catalog.own_place(place) if flow.kind == "ELEMENTARY_FLOW" else None,
            **_distribution(listed.get("uncertainty")),
        )


def _place_of(provider: Document) -> str | None:
    """A reference gives the code of its process's location. Without a name, that identifies nothing."""
    place = provider.get("location")
    return place if isinstance(place, str) and provider.get("name") else None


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


def _shares(process: Document, exchanges: list[Document], scope: Scope) -> list[Share]:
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
        product, value = factor["product"]["@id"], _value(factor, "value", "formula", scope)
        if method != "CAUSAL_ALLOCATION":
            shares.append(Share(product, None, value))
        elif target := factor.get("exchange"):
            key = target.get("internalId"), (target.get("flow") or {}).get("@id")
            shares += [Share(product, index, value) for index in indexes[key]]
    return shares
