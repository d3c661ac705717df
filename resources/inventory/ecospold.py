"""Reading EcoSpold files of either version, side by side.

The workers are threads: lxml parses without the interpreter's lock, and worker processes would need
a `__main__` guard in the caller's script, or a fork, which is unsafe once polars has started its threads.
"""

import logging
import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import polars as pl
from lxml import etree

from tradewind.coverage import Coverage
from tradewind.errors import InputError

from ..limits import check_xml
from . import ecospold1, ecospold2
from .archive import Members, open_members
from .datasets import Dataset, Datasets, MalformedError
from .formats import MEMBERS, Format

_FILES_PER_BATCH = 100
_BATCHES_PER_REPORT = 50
_MAX_THREADS = 4  # more would only wait for the interpreter's lock


@dataclass(frozen=True)
class _Batch:
    datasets: Datasets
    versions: set[int]
    skipped: list[str]
    """Files, once for each part of them that is no process."""


def read_ecospold(path: Path, coverage: Coverage) -> Datasets:
    with open_members(path, MEMBERS[Format.ECOSPOLD]) as members:
        batches = _read_batches(members)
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


def _read_batches(members: Members) -> list[_Batch]:
    names = members.names
    parts = [names[start : start + _FILES_PER_BATCH] for start in range(0, len(names), _FILES_PER_BATCH)]
    batches = []
    with ThreadPoolExecutor(min(_MAX_THREADS, os.cpu_count() or 1)) as pool:
        # `map` keeps the order, and cancels the batches that wait when one fails.
        for batch in pool.map(partial(_read_batch, members), parts):
            batches.append(batch)
            if len(batches) % _BATCHES_PER_REPORT == 0:
                done = min(len(batches) * _FILES_PER_BATCH, len(names))
                logging.getLogger("tradewind").info("Read %s of %s files", f"{done:,}", f"{len(names):,}")
    return batches


def _read_batch(members: Members, names: list[str]) -> _Batch:
    # A parser serves one thread at a time.
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        remove_blank_text=True,
        remove_comments=True,
        collect_ids=False,
    )
    datasets, versions, skipped = [], set(), []
    for name in names:
        file = members.label(name)
        version, found = _datasets_in(_parse(members.read(name), file, parser), file)
        processes = [dataset for dataset in found if dataset]
        datasets += processes
        skipped += [name] * (len(found) - len(processes) if found else 1)
        if processes:
            versions.add(version)
    return _Batch(Datasets.of(datasets), versions, skipped)


def _parse(content: bytes, file: str, parser: etree.XMLParser) -> etree._Element:
    check_xml(file, content)
    try:
        return etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(file, f"it is not well-formed XML: {error.msg}") from None


def _datasets_in(root: etree._Element, file: str) -> tuple[int, list[Dataset | None]]:
    """The format's version, and the data sets of a file."""
    try:
        if root.tag == ecospold2.NAMESPACE + "ecoSpold":
            listed = root.iterchildren("{*}activityDataset", "{*}childActivityDataset")
            return 2, [ecospold2.read_dataset(element, file) for element in listed]
        return 1, [ecospold1.read_dataset(element, file) for element in root.iterchildren("{*}dataset")]
    except MalformedError as error:
        raise InputError(file, str(error)) from None


def _with_distinct_ids(datasets: Datasets) -> Datasets:
    """EcoSpold 1's numbers need only be unique within a file. Where one repeats, derive an id."""
    listed = datasets.activities.select("activity_id", "name", "location").rows()
    uses, earlier, ids = Counter(row[0] for row in listed), Counter(), []
    for row in listed:
        is_usable = row[0] and uses[row[0]] == 1
        ids.append(row[0] if is_usable else ecospold1.content_id(*row, str(earlier[row])))
        earlier[row] += 1
    return replace(datasets, activities=datasets.activities.with_columns(activity_id=pl.Series(ids)))
