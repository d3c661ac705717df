"""Questions to a built store. Nothing here imports Dagster."""

from .store import Store, open_store

__all__ = ["Store", "open_store"]
