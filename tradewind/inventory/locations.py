"""An inventory's places, in the codes that trade and factors use."""

from collections.abc import Collection, Sequence

import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory import Inventory
from tradewind.places import country_part, in_usual_codes, is_known
from tradewind.places.in_names import named_places


def coded(*columns: pl.Series) -> Sequence[pl.Series]:
    """Columns of places of one database, with every name and ISO3 code turned into the place's code."""
    codes = in_usual_codes({place for column in columns for place in column.drop_nulls().unique()})
    return [column.replace(codes) if codes else column for column in columns]


def with_coded_places(inventory: Inventory) -> Inventory:
    homes, places = coded(inventory.processes["location"], _emission_places(inventory))
    if homes.equals(inventory.processes["location"]) and places.equals(inventory.emissions["location"]):
        return inventory
    return inventory.replacing(
        processes=inventory.processes.with_columns(homes), emissions=inventory.emissions.with_columns(places)
    )


def _emission_places(inventory: Inventory) -> pl.Series:
    """An emission of `Water, river, ES` is in Spain, unless it has a place of its own."""
    named = inventory.flows.join(named_places(inventory.flows["name"]), on="name")
    if named.is_empty():
        return inventory.emissions["location"]
    in_name = pl.col("flow_id").replace_strict(named["flow_id"], named["place"], default=None)
    return inventory.emissions.select(pl.coalesce("location", in_name)).to_series()


def count_unknown_places(inventory: Inventory, regions: Collection[str], coverage: Coverage) -> None:
    """`regions` are those that the profile defines."""
    listed = pl.concat([inventory.processes["location"], inventory.emissions["location"].drop_nulls()])
    unknown = [p for p in listed.unique() if not (is_known(p) or country_part(p) or p in regions)]
    coverage.add(
        "unknown place",
        "It is no country, province or region known here, so only factors of this very name fit it.",
        listed.filter(listed.is_in(unknown)).to_frame("subject"),
    )
