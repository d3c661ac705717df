"""Product systems: the providers that they choose, and their own copies of the processes that they change."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

from tradewind.errors import InputError
from tradewind.inventory.datasets import CO_PRODUCT, INPUT, REFERENCE, Dataset, Exchange

from .catalog import Document, flag
from .process import Parameters, definitions

Links = Mapping[tuple[str, int | None], str]
"""The provider by flow and `internalId`, which links of old exports lack."""


@dataclass(frozen=True)
class ProductSystem:
    id: str
    name: str
    reference: str | None
    links: Mapping[str, Links]
    """By receiving process."""
    redefined: Mapping[str | None, Parameters]
    """By process; None for the global parameters."""

    @classmethod
    def of(cls, file: str, system: Document) -> Self:
        links, redefined = defaultdict(dict), defaultdict(dict)
        try:
            for link in system.get("processLinks") or []:
                exchange = link["flow"]["@id"], (link.get("exchange") or {}).get("internalId")
                links[link["process"]["@id"]][exchange] = link["provider"]["@id"]
            sets = system.get("parameterSets") or [
                {"parameters": system.get("parameterRedefs"), "baseline": True}
            ]
            baseline = next((chosen for chosen in sets if flag(chosen, "baseline")), {})
            for parameter in baseline.get("parameters") or []:
                redefined[(parameter.get("context") or {}).get("@id")] |= definitions([parameter])
            reference = (system.get("refProcess") or system.get("referenceProcess") or {}).get("@id")
        except (KeyError, TypeError, AttributeError) as error:
            raise InputError(
                file, f"a link or a parameter does not follow openLCA's schema ({error!r})"
            ) from None
        return cls(
            system["@id"], str(system.get("name") or system["@id"]), reference, dict(links), dict(redefined)
        )

    @property
    def members(self) -> set[str]:
        providers = (provider for links in self.links.values() for provider in links.values())
        return {*self.links, *providers, *filter(None, [self.reference])}


def agreed_links(systems: Iterable[ProductSystem], process_id: str) -> Links:
    """Those on which no two systems differ."""
    providers = defaultdict(set)
    for system in systems:
        for exchange, provider in system.links.get(process_id, {}).items():
            providers[exchange].add(provider)
    return {exchange: min(named) for exchange, named in providers.items() if len(named) == 1}


def linked(dataset: Dataset, numbers: list[int | None], links: Links, *, overrule: bool) -> Dataset:
    """`numbers` are the exchanges' `internalId`s. A default provider stays, unless `overrule`."""
    if not links or dataset.fault:
        return dataset
    exchanges = []
    for exchange, number in zip(dataset.exchanges, numbers, strict=True):
        provider = links.get((exchange.flow_id, number)) or links.get((exchange.flow_id, None))
        is_open = exchange.role == INPUT and (overrule or not exchange.provider_id)
        if is_open and provider not in (None, exchange.provider_id):
            exchanges.append(
                exchange._replace(provider_id=provider, provider_name=None, provider_location=None)
            )
        else:
            exchanges.append(exchange)
    return replace(dataset, exchanges=exchanges)


def own_copies(
    system: ProductSystem, usual: Mapping[str, Dataset], own: Mapping[str, Dataset]
) -> list[Dataset]:
    """Of the processes that are other in the system than `usual`, and of those that they supply in it.

    The copy of the reference process has the system's id.
    """
    customers = defaultdict(set)
    for process_id, dataset in own.items():
        for exchange in dataset.exchanges:
            customers[exchange.provider_id].add(process_id)
    changed, added = set(), {process_id for process_id in own if own[process_id] != usual[process_id]}
    while added:
        changed |= added
        added = {customer for process_id in added for customer in customers[process_id]} - changed
    if system.reference is None or system.reference not in changed:
        return []
    ids = {process_id: f"{system.id}/{process_id}" for process_id in changed} | {system.reference: system.id}
    copies = [with_providers(own[process_id], ids) for process_id in sorted(changed)]
    suffix = f" (in {system.name})"
    return [
        replace(_renamed(c, suffix), activity_id=ids[c.activity_id], name=c.name + suffix) for c in copies
    ]


def with_providers(dataset: Dataset, providers: Mapping[str, str]) -> Dataset:
    def redirected(exchange: Exchange) -> Exchange:
        provider = providers.get(exchange.provider_id or "")
        return exchange._replace(provider_id=provider) if provider else exchange

    return _each(dataset, redirected)


def only_by_name(datasets: list[Dataset], private: set[str]) -> list[Dataset]:
    """Give the products of `private` data sets ids of their own, so that they supply only who names them."""

    def hidden(dataset: Dataset) -> Dataset:
        def with_own_id(exchange: Exchange) -> Exchange:
            maker = dataset.activity_id if exchange.role in (REFERENCE, CO_PRODUCT) else exchange.provider_id
            return exchange._replace(flow_id=f"{maker}/{exchange.flow_id}") if maker in private else exchange

        prefix = f"{dataset.activity_id}/" if dataset.activity_id in private else ""
        shares = [share._replace(product_id=prefix + share.product_id) for share in dataset.shares]
        return replace(_each(dataset, with_own_id), shares=shares)

    return list(map(hidden, datasets)) if private else datasets


def _renamed(dataset: Dataset, suffix: str) -> Dataset:
    """Under its usual product's name, a copy would count as another production route."""
    return _each(
        dataset, lambda e: e._replace(flow=e.flow + suffix) if e.role in (REFERENCE, CO_PRODUCT) else e
    )


def _each(dataset: Dataset, change: Callable[[Exchange], Exchange]) -> Dataset:
    return replace(dataset, exchanges=list(map(change, dataset.exchanges)))
