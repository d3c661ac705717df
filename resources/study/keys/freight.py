"""Study keys for the freight of the new markets."""

from typing import Literal

from .section import ExistingPath, Section


class FreightSettings(Section):
    method: Literal["copied", "routes"] = "copied"
    """Copy the average freight of the original markets, or compute it from each origin to each consumer."""
    geodist: ExistingPath | None = None
    """For `"routes"`: CEPII's `dist_cepii` table, for borders and land distances."""
    cerdi: ExistingPath | None = None
    """For `"routes"`: the CERDI sea distance table, for voyages and the legs to and from port."""
