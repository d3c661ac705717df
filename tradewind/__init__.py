"""Regionalize a life-cycle inventory with world trade, and score every process.

The names in `__all__` are the public API. Every submodule is private and may change.
"""

from importlib import import_module
from typing import Any

from tradewind.errors import TradewindError

# Loaded on first use, so that reading a score never pays for Dagster and the method never imports I/O.
_HOME_OF = {
    "open_store": "tradewind.resources.results",
    "run": "tradewind.pipelines.runner",
    "apply_scenario": "tradewind.resources.scenarios.apply",
    "export_brightway": "tradewind.resources.export",
    "estimate_impacts": "tradewind.resources.food",
    "ImpactEstimator": "tradewind.resources.food",
    "diet_footprint": "tradewind.resources.food",
}

__all__ = ["TradewindError"]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'tradewind' has no attribute {name!r}")
    return getattr(import_module(_HOME_OF[name]), name)
