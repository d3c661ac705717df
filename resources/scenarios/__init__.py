"""What-if scenarios: their files, and their results in the store."""

from .overlay import with_scenario

__all__ = ["with_scenario"]
