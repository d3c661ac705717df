"""openLCA's JSON-LD, in schemas 1 and 2."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.formulas import Scope
from tradewind.inventory.datasets import REFERENCE, Dataset, Datasets, optional_number

from ....files.archive import Members, open_members
from ..formats import MEMBERS, Format
from .catalog import DAMAGE, Catalog, Document
from .documents import declared_libraries, documents
from .library import library_contents, library_datasets
from .process import Parameters, definitions, read_process, read_result
from .systems import ProductSystem, agreed_links, linked, only_by_name, own_copies, with_providers

_CATALOGUED = ("flows", "flow_properties", "unit_groups", "locations", "categories", "parameters")


@dataclass(frozen=True)
class _Process:
    dataset: Dataset
    numbers: list[int | None]
    """The `internalId` of each exchange."""
    document: Document | None
    """Kept only if it has formulas, which a product system may have evaluated again."""


def read_json_ld(path: Path, coverage: Coverage, libraries: Sequence[Path] = ()) -> Datasets:
    with ExitStack() as stack:
        package = stack.enter_context(open_members(path, MEMBERS[Format.JSON_LD]))
        opened = [_open_library(library, stack) for library in libraries]
        packages = [package, *(members for members, _ in opened)]
        parts: dict[str, dict[str, Document]] = defaultdict(dict)
        for members in reversed(packages):
            for folder in _CATALOGUED:
                parts[folder] |= {document["@id"]: document for _, document in documents(members, folder)}
        catalog, shared = Catalog(parts), definitions(list(parts["parameters"].values()))
        _count_uncertain(list(parts["parameters"].values()), "global parameters", coverage)

        in_matrices = [dataset for _, datasets in opened for dataset in datasets]
        processes = _processes(packages, {d.activity_id for d in in_matrices}, catalog, shared, coverage)
        systems = [ProductSystem.of(*found) for found in documents(package, "product_systems")]
        datasets, private = _in_systems(processes, systems, catalog, shared, coverage)
        named = {exchange.provider_id for dataset in datasets for exchange in dataset.exchanges}
        results = [
            _with_damage(read_result(result, file, catalog), result)
            for file, result in documents(package, "results")
            if result["@id"] in named
        ]
        declared = declared_libraries(package)
    datasets += [*results, *in_matrices]
    if not libraries or named - {None} - {dataset.activity_id for dataset in datasets}:
        given = {name for library in libraries for name in (library.name, library.stem)}
        datasets = _naming_absent(datasets, [name for name in declared if name not in given], coverage)
    return Datasets.of(only_by_name(datasets, private | {result.activity_id for result in results}))


def _open_library(path: Path, stack: ExitStack) -> tuple[Members, list[Dataset]]:
    """Its documents, and the data sets of its matrices. It may also be given as plain JSON-LD."""
    contents, place = library_contents(path), path
    if "meta.zip" in contents:
        place = Path(stack.enter_context(TemporaryDirectory(prefix="tradewind-")), "meta.zip")
        place.write_bytes(contents["meta.zip"])
    members = stack.enter_context(open_members(place, MEMBERS[Format.JSON_LD]))
    if not contents and not members.names:
        raise InputError(path, "is neither an openLCA library (with library.json) nor JSON-LD")
    return replace(members, source=path), library_datasets(contents, path)


def _processes(
    packages: list[Members], known: set[str], catalog: Catalog, shared: Parameters, coverage: Coverage
) -> list[_Process]:
    """A library's process goes before the stub that an export may hold of it."""
    processes, scope = [], Scope(shared)
    for members in reversed(packages):
        found = [
            _process(file, document, catalog, scope, coverage)
            for file, document in documents(members, "processes")
            if document["@id"] not in known
        ]
        known = known | {process.dataset.activity_id for process in found}
        processes += found
    return processes


def _process(file: str, document: Document, catalog: Catalog, shared: Scope, coverage: Coverage) -> _Process:
    dataset = _with_damage(read_process(document, file, catalog, shared), document)
    if document.get("library") and all(exchange.role == REFERENCE for exchange in dataset.exchanges):
        dataset.fault = f"its exchanges are in the library {document['library']}, which was not given"
    if dataset.fault:
        return _Process(dataset, [], None)
    listed = document.get("exchanges") or []
    saved = [
        (optional_number(entry.get("amount")), exchange.amount)
        for entry, exchange in zip(listed, dataset.exchanges, strict=True)
        if entry.get("amountFormula")
    ]
    coverage.add_one(
        "saved amount outdated",
        "The formula gives another amount than was saved beside it. As in openLCA, the formula counts.",
        dataset.name,
        sum(old is not None and not math.isclose(old, new, rel_tol=1e-6) for old, new in saved),
    )
    _count_uncertain(document.get("parameters") or [], dataset.name, coverage)
    has_formulas = saved or any(
        isinstance(f, dict) and f.get("formula") for f in document.get("allocationFactors") or []
    )
    return _Process(
        dataset, [entry.get("internalId") for entry in listed], document if has_formulas else None
    )


def _with_damage(dataset: Dataset, document: Document) -> Dataset:
    return replace(dataset, fault=document[DAMAGE]) if DAMAGE in document else dataset


def _count_uncertain(parameters: list[Document], subject: str, coverage: Coverage) -> None:
    coverage.add_one(
        "uncertainty not used",
        "Formulas are evaluated once, so the distribution of a parameter is not drawn from.",
        subject,
        sum(bool(parameter.get("uncertainty")) for parameter in parameters),
    )


def _in_systems(
    processes: list[_Process],
    systems: list[ProductSystem],
    catalog: Catalog,
    shared: Parameters,
    coverage: Coverage,
) -> tuple[list[Dataset], set[str]]:
    """The data sets with the systems' links, and the ids of those among them that belong to one system."""

    def usual(process: _Process, dataset: Dataset) -> Dataset:
        return linked(dataset, process.numbers, agreed_links(systems, dataset.activity_id), overrule=False)

    def as_in(system: ProductSystem) -> Iterator[tuple[str, Dataset]]:
        scope, members = Scope({**shared, **system.redefined.get(None, {})}), system.members
        for process in processes:
            dataset, process_id = process.dataset, process.dataset.activity_id
            if process_id not in members:
                continue
            if process.document and system.redefined:
                own = system.redefined.get(process_id)
                dataset = read_process(process.document, dataset.file, catalog, scope, own)
            links = system.links.get(process_id, {})
            yield process_id, linked(usual(process, dataset), process.numbers, links, overrule=True)

    datasets = [usual(process, process.dataset) for process in processes]
    by_id = {dataset.activity_id: dataset for dataset in datasets}
    copies = [copy for system in systems for copy in own_copies(system, by_id, dict(as_in(system)))]
    private = {copy.activity_id for copy in copies}
    coverage.add(
        "product system with own processes",
        "Its links or parameters are not those of its processes. The process with its id has its score.",
        pl.DataFrame({"subject": [system.name for system in systems if system.id in private]}),
    )
    plain = {
        system.id: system.reference for system in systems if system.reference and system.id not in private
    }
    return [with_providers(dataset, plain) if plain else dataset for dataset in (*datasets, *copies)], private


def _naming_absent(datasets: list[Dataset], libraries: list[str], coverage: Coverage) -> list[Dataset]:
    if not libraries:
        return datasets
    reason = "The export relies on it, so its processes supply nothing. Give it in inventory.libraries."
    for name in libraries:
        logging.getLogger("tradewind").warning("The library %s is missing. %s", name, reason)
        coverage.add_one("library missing", reason, name)
    hint = f". The export relies on {', '.join(libraries)}; give that in inventory.libraries"
    return [replace(d, fault=d.fault.rstrip(".") + hint) if d.fault else d for d in datasets]
