"""Units, as databases and people spell them. Every conversion in Tradewind goes through this module."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import polars as pl

from tradewind.errors import TradewindError

UNKNOWN = "unknown"
"""The unit of a flow or product whose source gives none."""

_POUND, _MILE, _FOOT, _GALLON, _BTU = 0.45359237, 1609.344, 0.3048, 3.785411784e-3, 1.05505585e-3
# For each kind, the size of each unit in the kind's base. Spellings of one unit are parted by a bar.
_SIZES: dict[str, dict[str, float]] = {
    "kg": {
        "kg|kilogram|kilogramme|kilo": 1, "g|gram|gramme": 1e-3, "mg|milligram": 1e-6, "ng|nanogram": 1e-12,
        "ug|μg|mcg|microgram": 1e-9, "t|Mg|tonne|metric ton|metric tonne|metric dry ton|metr. t": 1e3,
        "kt|Gg|kilotonne": 1e6, "Mt|Tg|megatonne": 1e9, "Gt|gigatonne": 1e12, "lb|lbs|lb av|pound": _POUND,
        "oz av": _POUND / 16, "sh tn|short ton": 2000 * _POUND, "long tn|long ton": 2240 * _POUND,
    },
    "MJ": {
        "MJ|megajoule": 1, "J|joule": 1e-6, "kJ|kilojoule": 1e-3, "GJ|gigajoule": 1e3, "TJ|terajoule": 1e6,
        "PJ|petajoule": 1e9, "Wh|watt hour": 3.6e-3, "kWh|kilowatt hour": 3.6, "MWh|megawatt hour": 3.6e3,
        "GWh|gigawatt hour": 3.6e6, "TWh|terawatt hour": 3.6e9, "kcal|kilocalorie": 4.1868e-3, "Btu": _BTU,
        "MMBtu": 1e6 * _BTU,
    },
    # ecoinvent gives gas in standard cubic metres, which it calls m3 as a product and Sm3 as a resource.
    "m3": {
        "m3|cubic meter|Sm3|standard cubic meter": 1, "l|L|liter|dm3": 1e-3, "ml|mL|milliliter|cm3": 1e-6,
        "cl": 1e-5, "dl": 1e-4, "hl|hectoliter": 0.1, "ML|Ml|megaliter": 1e3, "km3|bcm": 1e9,
        "cu ft|ft3": _FOOT**3, "gal (US liq)|gal (US fl)|US gallon": _GALLON,
    },
    "Nm3": {"Nm3|normal cubic meter": 1},
    "m2": {
        "m2|square meter": 1, "ha|hectare": 1e4, "km2|square kilometer": 1e6, "cm2": 1e-4, "ft2": _FOOT**2,
        "ac|acre": 43560 * _FOOT**2,
    },
    "m": {"m|meter": 1, "km|kilometer": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": _FOOT, "mi|mile": _MILE},
    "kBq": {
        "kBq|kilo Becquerel|kilobecquerel": 1, "Bq|becquerel": 1e-3, "mBq": 1e-6, "MBq": 1e3, "GBq": 1e6,
        "Ci": 3.7e7,
    },
    "h": {"h|hr|hour": 1, "min|minute": 1 / 60, "s|second": 1 / 3600, "d|day": 24, "a|yr|year": 8760},
    "unit": {"unit|Item(s)|item|p|piece|pc|pcs": 1},
    "person": {"person|passenger": 1},
}  # fmt: skip
_CONTRACTED = {
    "tkm|ton kilometer|ton km": "t*km", "kgkm": "kg*km", "pkm|personkm|p*km": "person*km", "m2a|m2yr": "m2*a",
    "m3a|m3y|m3yr": "m3*a",
}  # fmt: skip
# The unit in which an elementary flow is kept, where that is not the base of its kind. As in ecoinvent.
_REFERENCES = ("m2*year", "m3*year", "t*km", "person*km")
_AMBIGUOUS = {
    "mt": "a tonne or a million tonnes; write t or Mt",
    "ton": "a tonne, a short ton or a long ton; write t, short ton or long ton",
    "mg": "a milligram or a tonne; write mg or t",
    "mbq": "a millibecquerel or a megabecquerel; write mBq or MBq",
    "gal": "a US or an imperial gallon; write US gallon or l",
    "gallon": "a US or an imperial gallon; write US gallon or l",
}
_MULTIPLES = {
    "100": 1e2,
    "1000": 1e3,
    "1,000": 1e3,
    "thousand": 1e3,
    "million": 1e6,
    "mio": 1e6,
    "billion": 1e9,
}
_PER_YEAR = re.compile(r"\s*(/|\bper\b)\s*(a|y|yr|year|annum)$", re.IGNORECASE)
_PER_UNIT = re.compile(r"(.+?)\s*(?:/|\bper\b)\s*([^/]+)")
_AMOUNT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(|[^\d\s.,].*?)\s*")


class UnitError(TradewindError):
    """An amount cannot be converted. Whoever knows its file and row adds them."""


class Unit(NamedTuple):
    kind: str
    """Equal for units that convert into each other. An unknown or ambiguous unit is a kind of its own."""
    size: float


_EXACT = {
    spelling: Unit(kind, float(size))
    for kind, sizes in _SIZES.items()
    for spellings, size in sizes.items()
    for spelling in spellings.split("|")
}
_ANY_CASE = {name.lower(): unit for name, unit in reversed(_EXACT.items()) if name.lower() not in _AMBIGUOUS}
_SPELLED_OUT = {short: whole for shorts, whole in _CONTRACTED.items() for short in shorts.split("|")}


@cache
def unit_of(text: str) -> Unit:
    tidy = _tidy(text)
    return _known(tidy) or Unit(tidy.lower(), 1.0)


def why_not(source: str, target: str) -> str | None:
    """Why an amount in `source` cannot be given in `target`; None if it can."""
    if unit_of(source).kind == unit_of(target).kind:
        return None
    for text in (source, target):
        words = (word.removesuffix("s") for word in _tidy(text).lower().split())
        if not _known(_tidy(text)) and (doubt := next(filter(None, map(_AMBIGUOUS.get, words)), None)):
            return f"{text!r} may mean {doubt}"
    return f"{source} does not convert to {target}"


def conversion(source: str, target: str, mass_kg: float | None = None) -> float:
    """One `source` in `target`. With `mass_kg`, the mass of one `target`, a mass converts too."""
    if (cause := why_not(source, target)) is None:
        return unit_of(source).size / unit_of(target).size
    if mass_kg and unit_of(source).kind == "kg":
        return unit_of(source).size / mass_kg
    raise UnitError(cause)


def reference_unit(units: Iterable[str]) -> str:
    """The reference unit (kg, m3, MJ, kBq...) of the kind of `units`, in their spelling if one is it."""
    spellings = sorted(units, key=lambda name: (unit_of(name).kind != "kg", name))
    kind = unit_of(spellings[0]).kind
    reference = next((name for name in _REFERENCES if unit_of(name).kind == kind), kind)
    return next((name for name in spellings if unit_of(name) == unit_of(reference)), reference)


def yearly(text: str) -> str:
    """The unit of a yearly volume: `kt/yr` is `kt`."""
    return _PER_YEAR.sub("", text)


def split_per(text: str) -> tuple[str, str | None]:
    """`kg CO2-eq/t` in its two parts. A rate, such as `m3/yr`, stays whole."""
    found = _PER_UNIT.fullmatch(text)
    if found and (per := _known(_tidy(found[2]))) and per.kind not in ("h", "person"):
        return found[1], found[2]
    return text, None


def amount_and_unit(text: str) -> tuple[float, str | None] | None:
    """`5 kWh` in its two parts; None if the text is no amount."""
    found = _AMOUNT.fullmatch(text)
    return found and (float(found[1]), found[2] or None)


def kind(column: str) -> pl.Expr:
    return _each(column, lambda text: unit_of(text).kind, pl.String())


def size(column: str) -> pl.Expr:
    """One unit, in the base of its kind."""
    return _each(column, lambda text: unit_of(text).size, pl.Float64())


def ratio(source: str, target: str) -> pl.Expr:
    """One unit of the column `source` in that of `target`; empty where they do not convert."""
    return pl.when(kind(source) == kind(target)).then(size(source) / size(target))


def measured_in(column: str, unit: str) -> pl.Expr:
    """One unit of the column, in `unit`; empty where they do not convert."""
    return pl.when(converts_to(column, [unit])).then(size(column) / unit_of(unit).size)


def converts_to(column: str, units: Iterable[str]) -> pl.Expr:
    return kind(column).is_in([unit_of(unit).kind for unit in units])


def _each(column: str, function: Callable[[str], object], dtype: pl.DataType) -> pl.Expr:
    def of_texts(texts: pl.Series) -> pl.Series:
        known = {text: function(text) for text in texts.drop_nulls().unique()}
        return texts.replace_strict(known, default=None, return_dtype=dtype)

    return pl.col(column).cast(pl.String).map_batches(of_texts, dtype, is_elementwise=True)


def _tidy(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).replace("^", "").replace("_", " ")
    american = re.sub(r"(?i)(met|lit)re", r"\1er", plain)
    return " ".join(american.split()).removesuffix(".")


def _known(text: str) -> Unit | None:
    if unit := _single(text):
        return unit
    count, _, rest = text.partition(" ")
    if count.lower() in _MULTIPLES and (unit := _known(rest)):
        return Unit(unit.kind, unit.size * _MULTIPLES[count.lower()])
    spaced = text.lower().replace("-", " ")
    text = _SPELLED_OUT.get(spaced) or _SPELLED_OUT.get(spaced.removesuffix("s"), text)
    for gap in re.finditer(r"\s*[*·⋅.-]\s*| ", text):
        if (left := _single(text[: gap.start()])) and (right := _single(text[gap.end() :])):
            return Unit("*".join(sorted((left.kind, right.kind))), math.prod((left.size, right.size)))
    return None


def _single(text: str) -> Unit | None:
    word = text.lower().replace("-", " ")
    singular = word.removesuffix("s") if len(word) > 3 or word == "kgs" else word
    return _EXACT.get(text) or _ANY_CASE.get(word) or _ANY_CASE.get(singular)
