"""A store's production volumes, as the start of a file of edits."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from tradewind.errors import TradewindError, suggestion
from tradewind.places import place_code
from tradewind.scenario.comparison import current_volumes
from tradewind.tables.system import PROCESSES

from ...store import open_snapshot


def chosen_volumes(store: Path, product: str | None, places: Sequence[str]) -> pl.DataFrame:
    """Of the products whose name contains `product`, in these places or in all."""
    with open_snapshot(store) as snapshot:
        every = current_volumes(snapshot.read(PROCESSES))
    table = every.filter(
        pl.col("product").str.to_lowercase().str.contains((product or "").lower(), literal=True)
    )
    if places:
        table = table.filter(
            pl.col("location")
            .str.to_lowercase()
            .is_in([code.lower() for place in places for code in (place, place_code(place))])
        )
    if table.is_empty():
        raise TradewindError(f"No producer fits.{suggestion(product or '', every['product'].unique())}")
    return table
