"""Population, area, position and land borders of countries, from the tables of `countryinfo`."""

import json
from functools import cache

import polars as pl

from tradewind.places.countries import country_code
from tradewind.places.spelling import package_file


@cache
def country_sizes() -> pl.DataFrame:
    """A row for each `country` of which all is known; a few small territories have none."""
    rows = []
    for file in sorted(package_file("countryinfo", "data").glob("*.json")):
        facts = json.loads(file.read_bytes())
        country = country_code(facts.get("ISO", {}).get("alpha2") or "")
        if country and all(map(facts.get, ("population", "area", "latlng"))):
            borders = [code for code in map(country_code, facts.get("borders") or ()) if code]
            rows.append((country, facts["population"], facts["area"], *facts["latlng"], borders))
    numbers = dict.fromkeys(["population", "area_km2", "latitude", "longitude"], pl.Float64)
    schema = {"country": pl.String, **numbers, "borders": pl.List(pl.String)}
    return pl.DataFrame(rows, schema, orient="row").unique("country", keep="first", maintain_order=True)
