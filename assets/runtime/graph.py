"""All stages, and which depend on which."""

from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from pkgutil import iter_modules

from ..framework import Stage


@cache
def all_stages() -> dict[str, Stage]:
    """The stages of every module in the assets package, upstream ones first."""
    package = import_module("..", __package__)
    names = [found.name for found in iter_modules(package.__path__) if not found.ispkg]
    modules = [import_module(f".{name}", package.__name__) for name in names]
    stages = {item.key: item for m in modules for item in vars(m).values() if isinstance(item, Stage)}
    order = TopologicalSorter({key: sorted(stages[key].after) for key in sorted(stages)}).static_order()
    return {key: stages[key] for key in order}


@cache
def ancestors(stage: Stage) -> frozenset[str]:
    return frozenset(key for parent in stage.after for key in (parent, *ancestors(all_stages()[parent])))
