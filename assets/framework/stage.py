"""A stage declares all that its output depends on, so staleness is known without running it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from inspect import getdoc
from pathlib import Path
from typing import NamedTuple

from tradewind.tables import Table

from ...resources.study import Study
from .step import Step


class Source(NamedTuple):
    """An input that is not a whole file, such as one member of an archive."""

    name: str
    checksum: str


Sources = Callable[[Study, str | None], Iterable[Path | Source | None]]


@dataclass(frozen=True, eq=False)
class Stage:
    key: str
    description: str
    compute: Callable[[Step], None]
    group: str
    writes: Sequence[Table]
    after: Sequence[str]
    settings: Sequence[str]
    sources: Sources | None
    partitions: Callable[[Study], Sequence[str]] | None
    checks: Mapping[str, str]
    reads_ahead: bool = False

    def partitions_of(self, study: Study) -> Sequence[str | None]:
        return self.partitions(study) if self.partitions else [None]


def stage(
    *,
    group: str,
    writes: Sequence[Table],
    after: Sequence[str] = (),
    settings: Sequence[str] = (),
    sources: Sources | None = None,
    partitions: Callable[[Study], Sequence[str]] | None = None,
    checks: Mapping[str, str] | None = None,
    reads_ahead: bool = False,
) -> Callable[[Callable[[Step], None]], Stage]:
    """Declare an asset, named and described by the function.

    Args:
        writes: its tables; the first is previewed in the UI. Several stages may add rows to one table.
        after: keys of upstream assets. It may read their tables and those of their ancestors.
        settings: the dotted study keys that it uses.
        sources: the files that it reads, given the study and the partition.
        partitions: the partition keys that a study asks for.
        checks: name and meaning of each blocking check, which the function must `verify`.
        reads_ahead: it has no upstream asset, and may read large sources while other stages run.
    """

    def declare(compute: Callable[[Step], None]) -> Stage:
        described = (compute.__name__, getdoc(compute) or "", compute)
        return Stage(
            *described, group, writes, after, settings, sources, partitions, checks or {}, reads_ahead
        )

    return declare
