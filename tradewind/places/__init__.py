"""Places, as databases and people write them. Every reader, edit, search and flag goes through here.

A place is known by its codes and its listed names only, never by a pattern: "Asia (ex China)" is not China.
"""

from tradewind.places.countries import country_code, country_table, numeric_codes, to_iso2
from tradewind.places.resolver import (
    PLACE_COLUMNS,
    country_part,
    in_usual_codes,
    is_known,
    place_code,
    place_name,
    with_name,
    with_place_names,
)

__all__ = [
    "PLACE_COLUMNS",
    "country_code",
    "country_part",
    "country_table",
    "in_usual_codes",
    "is_known",
    "numeric_codes",
    "place_code",
    "place_name",
    "to_iso2",
    "with_name",
    "with_place_names",
]
