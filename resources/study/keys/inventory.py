"""Study keys that name the inventory database."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from .section import ONE_OR_MORE, ExistingPath, Section


class ExtraDatabase(Section):
    path: ExistingPath
    """The database, in any format that `inventory.path` takes."""
    project: str | None = None
    """The project, when `path` is a Brightway directory."""
    database: str | None = None
    """The database in that project."""
    libraries: Annotated[tuple[ExistingPath, ...], ONE_OR_MORE] = ()
    """For JSON-LD: the openLCA libraries that it relies on."""


def _as_table(value: Any) -> Any:
    return value if isinstance(value, dict | ExtraDatabase) else {"path": value}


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
    libraries: Annotated[tuple[ExistingPath, ...], ONE_OR_MORE] = ()
    """For JSON-LD: the openLCA libraries that the export relies on, each as a library or as JSON-LD."""
    extra: Annotated[tuple[Annotated[ExtraDatabase, BeforeValidator(_as_table)], ...], ONE_OR_MORE] = ()
    """Further databases, linked to the first and to each other: each a path, or a table of the keys below."""
