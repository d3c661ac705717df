"""Any place by its code: countries, provinces and regions, in ecoinvent's codes."""

import json
import re
from collections import Counter
from collections.abc import Collection
from functools import cache

import polars as pl

from tradewind.places.countries import country_code, country_names, listed_names
from tradewind.places.geography import GLOBAL, ROW
from tradewind.places.models import model_of
from tradewind.places.spelling import iso_entries, name_key, package_file

PLACE_COLUMNS = {
    "location", "country", "origin", "consumer", "exporter", "importer", "in", "market_location", "lowest_in",
    "highest_in",
}  # fmt: skip
_KIND_OF_PROVINCE = re.compile(r"( (Zhuangzu|Huizu|Uygur))? (Sheng|Shi|Zizhiqu)$")


@cache
def place_code(text: str) -> str:
    """The code of a place given by any of its codes or names. An unknown place stays as it is written."""
    if text in country_names() or text in _map_codes():
        return text
    key = name_key(text)
    known = country_code(text) or _in_any_case().get(text.strip().casefold()) or _other_names().get(key)
    return known or (text.upper() if len(text) == 2 else text)


def is_known(code: str) -> bool:
    return code in country_names() or code in _map_codes()


def in_usual_codes(places: Collection[str]) -> dict[str, str]:
    """The new code of each of a database's places that needs one.

    premise's model regions stay: its `USA` and `World` stand beside ecoinvent's `US` and `GLO`, not for them.
    """
    has_models = model_of(places) is not None
    free = (place for place in places if not (has_models and (place == "World" or place.isupper())))
    return {place: code for place in free if (code := place_code(place)) != place}


def country_part(code: str) -> str | None:
    """The country that a code is or begins with: `CA-QC` lies in `CA`, and `UN-OCEANIA` in none."""
    return start if (start := code.partition("-")[0]) in country_names() else None


@cache
def place_name(code: str) -> str | None:
    """None where the code is unknown, or is a name itself."""
    if name := country_names().get(code) or listed_names()["regions"].get(code, [None])[0]:
        return name
    return _provinces().get(code) if country_part(code) else None


def with_name(code: str) -> str:
    """`DE (Germany)`, for people."""
    return f"{code} ({name})" if (name := place_name(code)) else code


def with_place_names(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame for people, with a name beside each code in its columns of places."""
    places = (column for column in frame if column.name in PLACE_COLUMNS and column.dtype == pl.String)
    return frame.with_columns(
        column.replace({code: with_name(code) for code in column.drop_nulls().unique()}) for column in places
    )


@cache
def _map_codes() -> frozenset[str]:
    faces = json.loads(package_file("constructive_geometries", "data/faces.json").read_bytes())["data"]
    return frozenset({code for code, _ in faces} - {"__all__"} | {GLOBAL, ROW})


@cache
def _in_any_case() -> dict[str, str]:
    return {code.casefold(): code for code in _map_codes()}


@cache
def _provinces() -> dict[str, str]:
    """The name of each province of the map. The map's codes are not all ISO's."""
    iso = {entry["code"]: _KIND_OF_PROVINCE.sub("", entry["name"]) for entry in iso_entries("3166-2")}
    listed = {code: names[0] for code, names in listed_names()["provinces"].items()}
    return {code: name for code, name in iso.items() if code in _map_codes()} | listed


@cache
def _other_names() -> dict[str, str]:
    """A province whose name another country's has too, as Punjab, is known by its code only."""
    bearers = Counter(name_key(entry["name"]) for entry in iso_entries("3166-2"))
    unique = {key: code for code, name in _provinces().items() if bearers[key := name_key(name)] <= 1}
    listed = listed_names()["provinces"] | listed_names()["regions"]
    return unique | {name_key(name): code for code, names in listed.items() for name in names}
