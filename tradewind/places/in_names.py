"""Places at the end of flows' names, as SimaPro and Regioinvent write them: `Water, river, ES`."""

import re
from functools import cache

import polars as pl

from tradewind.places.countries import country_code
from tradewind.places.resolver import is_known

_FORMULAS = {"carbon monoxide, co", "nitric oxide, no", "nitrogen monoxide, no"}


def named_places(names: pl.Series) -> pl.DataFrame:
    """The `substance` and `place` of each `name` that ends in a place."""
    ending = names.filter(names.str.contains(", [A-Z]")).unique().sort()
    rows = [(name, *parts) for name in ending if (parts := split_place(name))]
    return pl.DataFrame(rows, dict.fromkeys(("name", "substance", "place"), pl.String), orient="row")


@cache
def split_place(name: str) -> tuple[str, str] | None:
    if name.lower() in _FORMULAS:
        return None
    # A region can have commas of its own, so the longest ending is tried first.
    for comma in re.finditer(", (?=[A-Z])", name):
        ending = name[comma.end() :]
        # No ISO3 code counts: COD is an oxygen demand here, and not the Congo.
        if place := ending if is_known(ending) else len(ending) > 3 and country_code(ending):
            return name[: comma.start()], place
    return None
