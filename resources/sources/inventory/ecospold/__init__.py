"""Reading EcoSpold files of either version, in parallel where there are many."""

import logging
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl
from lxml import etree  # pyright: ignore[reportAttributeAccessIssue]

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory.datasets import REFERENCE, Dataset, Datasets, Exchange, MalformedError, content_id
from tradewind.units import UNKNOWN

from ....files.archive import Members, open_members
from ....files.limits import check_xml
from ....files.workers import map_in_workers, worker_count
from ..formats import MEMBERS, Format
from . import ecospold1, ecospold2

# Fewer files are read in less time than a worker takes to start; more would only hold more memory.
_FEWEST_FOR_WORKERS, _MOST_PER_BATCH = 1_000, 4_000
_IDS_IN_NAME = re.compile(r"([0-9a-f-]{36})(?:_([0-9a-f-]{36}))?", re.IGNORECASE)


@dataclass(frozen=True)
class _Batch:
    datasets: Datasets
    versions: set[int]
    skipped: list[str]
    """Files, once for each part of them that is no process."""


def read_ecospold(path: Path, coverage: Coverage) -> Datasets:
    with open_members(path, MEMBERS[Format.ECOSPOLD]) as members:
        batches = list(_read_batches(members))
    versions = set().union(*(batch.versions for batch in batches))
    if len(versions) > 1:
        raise InputError(path, "it holds both EcoSpold 1 and EcoSpold 2 files. Keep one database in a folder")
    coverage.add(
        "not a process",
        "This XML file, or a data set in it, describes something other than a process, and is not read.",
        pl.DataFrame({"subject": [name for batch in batches for name in batch.skipped]}),
    )
    datasets = Datasets.joined([batch.datasets for batch in batches])
    return _with_distinct_ids(datasets) if versions == {1} else datasets


def _read_batches(members: Members) -> Iterator[_Batch]:
    names, workers = members.names, worker_count()
    if len(names) < _FEWEST_FOR_WORKERS:
        yield _read_batch(members)
        return
    rounds = math.ceil(len(names) / (workers * _MOST_PER_BATCH))
    size = math.ceil(len(names) / (workers * rounds))
    jobs = [replace(members, names=names[start : start + size]) for start in range(0, len(names), size)]
    for done, batch in enumerate(map_in_workers(_read_batch, jobs), start=1):
        logging.getLogger("tradewind").info("Read %d of %d files", min(done * size, len(names)), len(names))
        yield batch


def _read_batch(members: Members) -> _Batch:
    parser = _parser()
    datasets, versions, skipped = [], set(), []
    for name, content in members.contents():
        version, found = _read_file(content, members.label(name), parser)
        processes = [dataset for dataset in found if dataset]
        datasets += processes
        skipped += [name] * (len(found) - len(processes) if found else 1)
        if any(dataset.fault is None for dataset in processes):
            versions.add(version)
    return _Batch(Datasets.of(datasets), versions, skipped)


def _parser(*, recover: bool = False) -> etree.XMLParser:
    return etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
        recover=recover,
    )


def _read_file(content: bytes, file: str, parser: etree.XMLParser) -> tuple[int, list[Dataset | None]]:
    if (lean := ecospold2.without_unused_properties(content)) is not None:
        # After a failure the whole file is read, so that the message has its true line.
        with suppress(etree.XMLSyntaxError):
            version, found = _datasets_in(etree.fromstring(lean, parser), file)
            if not any(dataset and dataset.fault for dataset in found):
                return version, found
    check_xml(file, content)
    try:
        return _datasets_in(etree.fromstring(content, parser), file)
    except etree.XMLSyntaxError as error:
        return 0, [*_salvaged(content, file, f"it is not well-formed XML: {error.msg}")]


def _datasets_in(root: etree._Element, file: str) -> tuple[int, list[Dataset | None]]:
    """The format's version, and the data sets of a file."""

    def each(read: Callable[[etree._Element, str], Dataset | None], *tags: str) -> Iterator[Dataset | None]:
        for position, element in enumerate(root.iterchildren(*tags)):
            try:
                yield read(element, file)
            except MalformedError as error:
                yield _known_by_file(file, str(error), position)

    if root.tag == ecospold2.NAMESPACE + "ecoSpold":
        return 2, list(each(ecospold2.read_dataset, "{*}activityDataset", "{*}childActivityDataset"))
    return 1, list(each(ecospold1.read_dataset, "{*}dataset"))


def _salvaged(content: bytes, file: str, fault: str) -> list[Dataset]:
    """What a damaged file still tells of its data sets, so that their customers can be found."""
    found = []
    with suppress(etree.XMLSyntaxError):
        if (root := etree.fromstring(content, _parser(recover=True))) is not None:
            found = _datasets_in(root, file)[1]
    return [replace(dataset, fault=fault) for dataset in found if dataset] or [_known_by_file(file, fault)]


def _known_by_file(file: str, fault: str, position: int = 0) -> Dataset:
    """ecoinvent names a file after the ids of its activity and its product."""
    name = Path(file).name + (f", data set {position + 1}" if position else "")
    activity_id, product_id = (
        ids.groups() if (ids := _IDS_IN_NAME.search(name)) and not position else (name, None)
    )
    product = Exchange(REFERENCE, product_id or activity_id, name, UNKNOWN, 1.0)
    return Dataset(file, activity_id, name, None, False, [product], fault=fault)


def _with_distinct_ids(datasets: Datasets) -> Datasets:
    """EcoSpold 1's numbers need only be unique within a file. Where one repeats, derive an id."""
    listed = datasets.activities.select("activity_id", "name", "location").rows()
    uses, earlier, ids = Counter(row[0] for row in listed), Counter(), []
    for row in listed:
        is_usable = row[0] and uses[row[0]] == 1
        ids.append(row[0] if is_usable else content_id(*row, str(earlier[row])))
        earlier[row] += 1
    return replace(datasets, activities=datasets.activities.with_columns(activity_id=pl.Series(ids)))
