"""Every table of the store, declared once. Checks, views and the data dictionary derive from here."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from tradewind.tables.declare import Column, Table

__all__ = ["Column", "Table", "all_tables"]


@cache
def all_tables() -> dict[str, Table]:
    """The tables of every module in this package, by name."""
    modules = (import_module(f"{__name__}.{found.name}") for found in iter_modules(__path__))
    return {
        item.name: item for module in modules for item in vars(module).values() if isinstance(item, Table)
    }
