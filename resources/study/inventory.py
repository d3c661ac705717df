"""Study keys that name the inventory database."""

from typing import Annotated

from pydantic import BeforeValidator

from .section import ExistingPath, Section


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


class InventorySettings(Section):
    path: ExistingPath
    """The database; its format is detected."""
    profile: str = "ecoinvent"
    """Its naming rules: a built-in profile such as `"ecoinvent-3.10"`, or a file."""
    project: str | None = None
    """The project, when `path` is a Brightway directory."""
    database: str | None = None
    """The database in that project."""
    corrections: Annotated[tuple[ExistingPath, ...], BeforeValidator(_listed)] = ()
    """For JSON-LD and EcoSpold: tables of `process_id`, `exchange_index` and `multiply_amount_by`."""
