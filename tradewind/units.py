"""Conversion between common units, for files that do not define their own."""

import polars as pl

_POUND, _SHORT_TON, _MILE, _FOOT, _GALLON, _BTU = (
    0.45359237,
    907.18474,
    1.609344,
    0.3048,
    3.785411784e-3,
    1.05505585e-3,
)
# The size of each unit in the first unit of its kind. Letter case matters: mg is not Mg.
_KINDS: tuple[dict[str, float], ...] = (
    {"kg": 1, "kilogram": 1, "g": 1e-3, "mg": 1e-6, "ug": 1e-9, "t": 1e3, "Mg": 1e3, "metric ton": 1e3}
    | {"kt": 1e6, "lb": _POUND, "lb av": _POUND, "oz av": _POUND / 16, "sh tn": _SHORT_TON},
    {"MJ": 1, "megajoule": 1, "J": 1e-6, "kJ": 1e-3, "GJ": 1e3, "TJ": 1e6, "btu": _BTU, "Btu": _BTU}
    | {"Wh": 3.6e-3, "kWh": 3.6, "kilowatt hour": 3.6, "MWh": 3.6e3, "GWh": 3.6e6, "kcal": 4.1868e-3},
    {"m3": 1, "cubic meter": 1, "l": 1e-3, "L": 1e-3, "ml": 1e-6, "cm3": 1e-6, "cu ft": _FOOT**3}
    | {"gal (US liq)": _GALLON, "gal (US fl)": _GALLON},
    {"t*km": 1, "tkm": 1, "metric ton*km": 1, "ton kilometer": 1, "kg*km": 1e-3, "kgkm": 1e-3}
    | {"t*mi": _MILE},
    {"m2": 1, "ha": 1e4, "km2": 1e6, "cm2": 1e-4, "ft2": _FOOT**2, "ac": 43560 * _FOOT**2},
    {"m2*a": 1, "m2a": 1, "m2*year": 1, "ha*a": 1e4},
    {"m": 1, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": _FOOT, "mi": 1e3 * _MILE},
    {"kBq": 1, "Bq": 1e-3, "MBq": 1e3, "Ci": 3.7e7},
    {"h": 1, "hour": 1, "min": 1 / 60, "s": 1 / 3600, "d": 24},
    {"unit": 1, "Item(s)": 1, "p": 1},
)
_BASE = {unit: next(iter(kind)) for kind in _KINDS for unit in kind}
_SIZE = {unit: float(size) for kind in _KINDS for unit, size in kind.items()}


def base_unit(unit: str) -> pl.Expr:
    """Equal for units that convert into each other. An unknown unit is a kind of its own."""
    return pl.col(unit).replace(_BASE)


def size(unit: str) -> pl.Expr:
    """One `unit`, in its base unit."""
    return pl.col(unit).replace_strict(_SIZE, default=1.0, return_dtype=pl.Float64)


def kilograms(unit: str) -> pl.Expr:
    return pl.when(base_unit(unit) == "kg").then(size(unit))
