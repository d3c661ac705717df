"""The impact categories of food, under the names that Agribalyse and PEFAP give them."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

import polars as pl

from tradewind.errors import ProductError, suggestion


class Category(NamedTuple):
    name: str
    french: str
    unit: str
    in_stores: str
    """Its name in EF 3.1 as ecoinvent spells it."""


CLIMATE = "Climate change"
CATEGORIES = {
    row[0]: Category(*row)
    for row in (
        (CLIMATE, "Changement climatique", "kg CO2 eq", "climate change"),
        ("EF single score", "Score unique EF", "mPt", "single score"),
        ("Ozone depletion", "Appauvrissement de la couche d'ozone", "kg CFC11 eq", "ozone depletion"),
        (
            "Ionising radiation, HH",
            "Rayonnements ionisants",
            "kBq U-235 eq",
            "ionising radiation, human health",
        ),
        (
            "Photochemical ozone formation, HH",
            "Formation photochimique d'ozone",
            "kg NMVOC eq",
            "photochemical oxidant formation, human health",
        ),
        ("Respiratory inorganics", "Particules", "disease inc.", "particulate matter formation"),
        (
            "Acidification terrestrial and freshwater",
            "Acidification terrestre et eaux douces",
            "mol H+ eq",
            "acidification",
        ),
        ("Eutrophication terrestrial", "Eutrophisation terrestre", "mol N eq", "eutrophication, terrestrial"),
        ("Eutrophication freshwater", "Eutrophisation eaux douces", "kg P eq", "eutrophication, freshwater"),
        ("Eutrophication marine", "Eutrophisation marine", "kg N eq", "eutrophication, marine"),
        ("Land use", "Utilisation du sol", "Pt", "land use"),
        (
            "Ecotoxicity freshwater",
            "Écotoxicité pour écosystèmes aquatiques d'eau douce",
            "CTUe",
            "ecotoxicity, freshwater",
        ),
        ("Water scarcity", "Épuisement des ressources eau", "m3 depriv.", "water use"),
        (
            "Resource use, energy carriers",
            "Épuisement des ressources énergétiques",
            "MJ",
            "energy resources, non-renewable",
        ),
        (
            "Resource use, mineral and metals",
            "Épuisement des ressources minéraux",
            "kg Sb eq",
            "material resources, metals/minerals",
        ),
    )
}
# Spellings of one unit. A prefix or a scale, as in "E-03 kg P eq", is another unit.
_SAME_UNITS = {
    "m3-world": "m3-depriv",
    "m3-world-deprived": "m3-depriv",
    "disease-incidence": "disease-inc",
    "kg-cfc-11": "kg-cfc11",
    "kbq-u235": "kbq-u-235",
    "mj-net-calorific-value": "mj",
    "dimensionless": "pt",
}
_ACCENTS, _BETWEEN_WORDS = "[\u0300-\u036f]", re.compile(r"[\W_]+")


def slug(text: str) -> str:
    """Lower case, without accents, and with a hyphen between words."""
    bare = text.casefold()
    if not bare.isascii():
        bare = re.sub(_ACCENTS, "", unicodedata.normalize("NFKD", bare)).replace("œ", "oe")
    return _BETWEEN_WORDS.sub("-", bare).strip("-")


def slugs(texts: pl.Expr) -> pl.Expr:
    """`slug` of a column."""
    bare = texts.str.to_lowercase().str.normalize("NFKD").str.replace_all(_ACCENTS, "")
    bare = bare.str.replace_many({"œ": "oe", "ß": "ss", "ς": "\u03c3"})
    return bare.str.replace_all(r"[^\p{L}\p{N}]+", "-").str.strip_chars("-")


@cache
def find_category(name: str) -> str | None:
    """The English name, given any of a category's names."""
    names = {
        slug(spelling): c.name for c in CATEGORIES.values() for spelling in (c.name, c.french, c.in_stores)
    }
    return (names | {"particules-fines": "Respiratory inorganics"}).get(slug(name))


def category_named(name: object) -> str:
    if isinstance(name, str) and (found := find_category(name)):
        return found
    known = [spelling for category in CATEGORIES.values() for spelling in category[:2]]
    hint = suggestion(str(name), known) or f" They are: {'; '.join(CATEGORIES)}."
    raise ProductError(f"{name!r} is not an impact category of food.{hint}")


def same_unit(one: str, other: str) -> bool:
    keys = (re.sub(r"-eq\b", "", slug(unit)) for unit in (one, other))
    return len({_SAME_UNITS.get(key, key) for key in keys}) == 1
