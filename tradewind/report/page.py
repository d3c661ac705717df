"""The shell that every page shares. All text is escaped, in charts too."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from tradewind.places import with_name, with_place_names


def render(template: str, *, title: str, note: str | None = None, **values: Any) -> str:
    """Fill a file of `templates/`, which extends `page.html`. `note` is the study's caveat."""
    return _environment().get_template(template).render(title=title, note=note, **values)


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
    return "" if share is None else f"{share:{'+' if signed else ''}.1%}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("tradewind.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": number,
        "percent": percent,
        "place": with_name,
        "place_names": with_place_names,
    }
    return environment
