"""Keeping a command's scenario apart from those of the study, which every run restores."""

from contextlib import suppress
from pathlib import Path

import polars as pl

from tradewind.errors import TradewindError
from tradewind.tables.provenance import PROVENANCE

from ...files.tabular import tables_in
from ...store import Snapshot
from ...store.manifest import record_id
from ...store.overlay import ASSET


def is_kept_by_study(snapshot: Snapshot, name: str, file: Path, checksum: str) -> bool:
    """Whether the study's build holds these very edits under `name`. Other edits may not take its names."""
    record = snapshot.records.get(record_id(ASSET, name))
    if record is None:
        return False
    if not record.detached:
        sources = snapshot.read(PROVENANCE).filter(asset=ASSET, partition=name)
        if sources.filter(pl.col("value") == checksum).height:
            return True
    own = _file_of_study(snapshot.root, name)
    if (own or not record.detached) and not (own and own.samefile(file)):
        raise TradewindError(
            f"The study has a scenario {name!r} with other edits, which the next run would put back. "
            f"Choose another name for {file.name} with --name."
        )
    return False


def _file_of_study(store_root: Path, name: str) -> Path | None:
    from ...study.workspace import Workspace  # slow to import, and needed only if the name is taken

    with suppress(TradewindError):  # the store may have come without its study
        if last := Workspace.last_used(store_root):
            return tables_in(last.study().scenarios.folder).get(name)
    return None
