"""What a stored build warns of: as a whole, and for one result."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import polars as pl

from tradewind.audit.caveats import Caveats, category_warnings
from tradewind.audit.findings import by_weight, coverage_findings
from tradewind.tables.audit import CAVEAT_REACH, CAVEATS, FINDINGS
from tradewind.tables.provenance import COVERAGE

from .reader import Demand, Reader

logger = logging.getLogger("tradewind")


@dataclass(frozen=True)
class _Known:
    caveats: Caveats
    of_categories: dict[int, list[str]]


_KNOWN: WeakKeyDictionary[Reader, _Known] = WeakKeyDictionary()


def findings_of(reader: Reader) -> pl.DataFrame:
    """The `findings` table, and what the assets that follow the scores have counted."""
    snapshot = reader.snapshot
    if reader.scenario is None and snapshot.has(FINDINGS):
        return by_weight([snapshot.read(FINDINGS), *coverage_findings(snapshot.read(COVERAGE))])
    from .findings import BuildAudit

    return BuildAudit(reader).findings()


def warnings_of(reader: Reader, demands: Iterable[Demand], categories: Iterable[dict]) -> list[str]:
    """Sentences on what touches these demands in these rows of `categories`, and on nothing else."""
    if reader not in _KNOWN:
        coverage = reader.snapshot.read(COVERAGE, ["topic", "subject"])
        _KNOWN[reader] = _Known(_caveats(reader), category_warnings(coverage, reader.categories))
    known = _KNOWN[reader]
    names = {category["category_key"]: category["category"] for category in categories}
    keys = {key for demand in demands for key, amount in demand.items() if amount}
    of_categories = [sentence for key in names for sentence in known.of_categories.get(key, ())]
    return known.caveats.warnings(keys, names) + of_categories


def log_warnings(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        logger.warning("%s", sentence)


def _caveats(reader: Reader) -> Caveats:
    if reader.scenario is None and reader.snapshot.has(CAVEATS):
        return Caveats(reader.snapshot.read(CAVEATS), reader.snapshot.read(CAVEAT_REACH))
    from .findings import BuildAudit

    return BuildAudit(reader).caveats()
