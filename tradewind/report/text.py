"""Numbers and places as people read them."""

from typing import Any

from tradewind.places import place_name


def number(value: Any) -> str:
    """Four significant digits, or all before the point. Text is left as it is."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e3 <= abs(value) < 1e12 else f"{value + 0.0:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def percent(share: float | None, signed: bool = False) -> str:
    """A share that is not zero never reads as zero."""
    if share is None:
        return ""
    if share == 0:
        return "0%"
    if abs(share) < 0.00005:
        return "≈0%"
    return f"{share:{'+' if signed else ''},.{1 if abs(share) >= 0.001 else 2}%}"


def place(code: str) -> str:
    name = place_name(code)
    return name[0].upper() + name[1:] if name else code


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
