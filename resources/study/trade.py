"""Study keys for trade and production data."""

from typing import Literal

from .section import ExistingPath, Section


class TradeSettings(Section):
    baci: ExistingPath | None = None
    """Folder or zip, as CEPII ships it."""
    years: tuple[int, ...] | None = None
    """Years to average; by default the last five there."""
    regioinvent_db: ExistingPath | None = None
    """Instead of BACI: Regioinvent's prepared `trade_data.db`."""
    reexports: Literal["top-exporters", "trace"] = "top-exporters"
    """How goods that only pass through a country are given back to their producers."""


class ProductionSettings(Section):
    exiobase: ExistingPath | None = None
    """An EXIOBASE 3 archive, or a table of ratios."""
    reported: tuple[ExistingPath, ...] = ()
    """Files of real production volumes."""
