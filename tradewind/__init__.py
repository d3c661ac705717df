"""Regionalize a life-cycle inventory with world trade, and score every process.

The names in `__all__` are the public API. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tradewind.errors import (
    NoCharacterizedIngredientsError,
    NoKnownIngredientsError,
    ProductError,
    RecipeCreationError,
    SolverTimeoutError,
    TradewindError,
)

if TYPE_CHECKING:  # these resolve once installed, where the outer layers lie inside this package
    from tradewind.pipelines.runner import run  # pyright: ignore[reportMissingImports]
    from tradewind.resources.analysis.food.api import (  # pyright: ignore[reportMissingImports]
        ImpactEstimator,
        diet_footprint,
        estimate_impacts,
    )
    from tradewind.resources.analysis.scenarios.apply import apply_scenario  # pyright: ignore[reportMissingImports]
    from tradewind.resources.analysis.store import Store, open_store  # pyright: ignore[reportMissingImports]
    from tradewind.resources.export.brightway import export_brightway  # pyright: ignore[reportMissingImports]
    from tradewind.resources.export.light import export_light  # pyright: ignore[reportMissingImports]

__all__ = [
    "ImpactEstimator",
    "NoCharacterizedIngredientsError",
    "NoKnownIngredientsError",
    "ProductError",
    "RecipeCreationError",
    "SolverTimeoutError",
    "Store",
    "TradewindError",
    "apply_scenario",
    "diet_footprint",
    "estimate_impacts",
    "export_brightway",
    "export_light",
    "open_store",
    "run",
]

# Loaded on first use, so that reading a score never pays for Dagster and the method never imports I/O.
_HOME_OF = {
    "Store": "tradewind.resources.analysis.store",
    "open_store": "tradewind.resources.analysis.store",
    "run": "tradewind.pipelines.runner",
    "apply_scenario": "tradewind.resources.analysis.scenarios.apply",
    "export_brightway": "tradewind.resources.export.brightway",
    "export_light": "tradewind.resources.export.light",
    "ImpactEstimator": "tradewind.resources.analysis.food.api",
    "estimate_impacts": "tradewind.resources.analysis.food.api",
    "diet_footprint": "tradewind.resources.analysis.food.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'tradewind' has no attribute {name!r}")
    return getattr(import_module(_HOME_OF[name]), name)
