"""The templates that reports and the explorer share. All text is escaped, in charts too."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from tradewind.report.tables import table_of
from tradewind.report.text import counted, number, percent, place


def render(template: str, *, title: str, note: str | None = None, **values: Any) -> str:
    """Fill a file of `templates/`, which extends `page.html`. `note` is the study's caveat."""
    return _environment().get_template(template).render(title=title, note=note, **values)


def new_environment(*packages: str) -> Environment:
    """For the `templates/` of these packages and of this one."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, "tradewind.report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {text.__name__: text for text in (number, percent, place, counted, table_of)}
    return environment


_environment = cache(new_environment)
