"""Builds of examples/uslci."""

from pathlib import Path

import tradewind
from tradewind.resources.store import Snapshot, open_snapshot

STUDY = Path(__file__).parents[1] / "examples" / "uslci"


def built(store: str, overrides: list[str], select: str) -> Snapshot:
    tradewind.run(STUDY, store, overrides=overrides, select=select)
    return open_snapshot(store, unfinished=True)
