"""Study keys that name the inventory database."""

from typing import Annotated

from .section import ONE_OR_MORE, ExistingPath, Section


class InventorySettings(Section):
    path: ExistingPath
    """The database; its format is detected."""
    profile: str = "ecoinvent"
    """Its naming rules: a built-in profile such as `"ecoinvent-3.10"`, or a file."""
    project: str | None = None
    """The project, when `path` is a Brightway directory."""
    database: str | None = None
    """The database in that project."""
    corrections: Annotated[tuple[ExistingPath, ...], ONE_OR_MORE] = ()
    """For JSON-LD and EcoSpold: tables of `process_id`, `exchange_index` and `multiply_amount_by`."""
