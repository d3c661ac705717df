"""What a result rests on."""

import json
from typing import Any

from tradewind.tables.provenance import PROVENANCE

from ..store import Snapshot


def setting(snapshot: Snapshot, key: str) -> Any:
    """The value that a study key had in this build; None if no asset used it."""
    values = snapshot.read(PROVENANCE).filter(kind="setting", name=key)["value"]
    return json.loads(values[0]) if len(values) else None
