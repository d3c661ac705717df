"""Which columns of a table answer to which field."""

import re
from collections.abc import Sequence
from pathlib import Path

from tradewind.errors import InputError, suggestion

from .fields import Field, column_key


def find_columns(path: Path, header: list[str], fields: Sequence[Field], where: str) -> dict[str, list[int]]:
    """The positions of each field that is present: one for each of its headings, the preferred one first."""
    keys = [column_key(heading) for heading in header]
    expected = {key for field in fields for key in field.keys}
    strangers = [heading for heading, key in zip(header, keys, strict=True) if key and key not in expected]
    found: dict[str, list[int]] = {}
    for field in fields:
        present = [key for key in dict.fromkeys(field.keys) if key in keys]
        for key in (key for key in present if keys.count(key) > 1):
            raise InputError(path, f"has two columns named {header[keys.index(key)]!r}", f"{where}header")
        if present:
            found[field.name] = [keys.index(key) for key in present]
        elif field.required:
            hint = suggestion(field.name, strangers).replace("Did you mean", "Is it")
            listed = ", ".join(heading[:40] for heading in header[:30] if heading)
            cause = f"has no column {field.name!r}; its columns are: {listed}."
            raise InputError(path, cause + hint, f"{where}header")
        elif not field.is_remark:
            _refuse_misspelling(path, field, strangers, where)
    # A heading that one field prefers is no second heading of another.
    preferred = {first for first, *_ in found.values()}
    return {name: [first, *(p for p in more if p not in preferred)] for name, (first, *more) in found.items()}


def _refuse_misspelling(path: Path, field: Field, strangers: list[str], where: str) -> None:
    for heading in strangers:
        for name in (field.name, *field.aliases):
            if _resembles(heading, name):
                cause = (
                    f"has a column {heading!r}, which would not be read. Did you mean {name!r}? "
                    "If not, give it a name that is less alike"
                )
                raise InputError(path, cause, f"{where}header")


def _resembles(heading: str, name: str) -> bool:
    """The same but for punctuation, a remark in brackets, or one slip after the first letter."""
    typed, meant = _letters(re.sub(r"[(\[].*[)\]]\W*$", "", heading)), _letters(name)
    if typed in (meant, f"{meant}s"):
        return True
    if len(meant) < 4 or typed[:1] != meant[:1]:
        return False
    while typed and meant and typed[0] == meant[0]:
        typed, meant = typed[1:], meant[1:]
    while typed and meant and typed[-1] == meant[-1]:
        typed, meant = typed[:-1], meant[:-1]
    is_slip = max(len(typed), len(meant)) == 1 or (len(typed) == 2 and typed == meant[::-1])
    # `iso2` is no slip for `iso3`.
    return is_slip and (typed + meant).isalpha()


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())
