"""Codes of the Harmonized System: their spellings, their nesting, and their revisions."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Literal, NamedTuple

import polars as pl

Revision = Literal["HS92", "HS96", "HS02", "HS07", "HS12", "HS17", "HS22"]
DEFAULT_REVISION = "HS17"
"""That of the built-in profiles' commodity tables."""

# The last heading of chapters 1 to 9, which tells a dropped zero (10121) from a code cut short (76011).
_LAST_HEADING = dict(zip("123456789", (6, 10, 9, 10, 11, 4, 14, 14, 10), strict=True))
_CODE = re.compile(r"(?!00)[0-9]{2}([0-9]{2}([0-9A-Z]{2}([0-9]{2}){0,2})?)?")


def full_code(text: str) -> str | None:
    """The digits of a chapter, heading, code or national tariff line; None if they are in doubt."""
    bare = re.sub(r"^HS[\s:]*", "", text.upper().replace("'", "").strip())
    head, *rest = re.split(r"\s*[.,]\s*|[\s-]+", bare)
    if len(rest) == 1 and re.search("[.,]", bare):
        # A spreadsheet takes this for a number, and adds or drops zeros at its end.
        (tail,) = rest
        if tail == "0" or (len(head) > 4 and not tail.strip("0")):
            rest = []
        elif len(head) < 4 and len(tail) == 3:  # 101.210 is 0101.21, or 101210 in thousands
            return None
        else:
            rest = [tail + "0" * (len(tail) % 2)]
    if not head or any(not part or len(part) % 2 for part in rest):
        return None
    code = "0" * (len(head) % 2) + head + "".join(rest)
    if not _CODE.fullmatch(code):
        return None
    is_padded = len(head) % 2 and len(code) > 2
    return None if is_padded and not 1 <= int(code[2:4]) <= _LAST_HEADING[code[1]] else code


def normal_hs(text: str) -> str | None:
    """`7601.1` and `7601.10.00` are `760110`, and `10121` is `010121`, whose zero a spreadsheet dropped."""
    code = full_code(text)
    return code and code[:6]


def why_no_code(text: str) -> str:
    return f"{text!r} is no HS code or heading, or could be several; write all its digits, as in 010121"


def revision_in(name: str) -> str | None:
    """The revision in a name such as BACI_HS17_Y2022_V202601.csv."""
    found = re.search(r"HS\d\d(?!\d)", name.upper())
    return found and found[0]


def year_of(revision: str) -> int:
    year = int(revision[2:])
    return year + (1900 if year > 80 else 2000)


def span(code: str) -> str:
    """What all codes under it start with. A code that ends in 00 is the whole of its heading."""
    return code[:4] if code[4:] == "00" else code


def headings_of(code: str) -> list[str]:
    """The code, then its heading, then its chapter."""
    return list(dict.fromkeys((code, code[:6], code[:4], code[:2])))


def commodities_of(codes: Iterable[str], commodities: Iterable[str]) -> pl.DataFrame:
    """The commodities (`hs`) that each `code`, as written, counts towards: itself and its headings."""
    wanted = set(commodities)
    normal = ((code, normal_hs(code) or "") for code in codes)
    rows = [(code, hs) for code, full in normal for hs in sorted(headings_of(full)) if hs in wanted]
    return pl.DataFrame(rows, {"code": pl.String, "hs": pl.String}, orient="row")


class Reach(NamedTuple):
    """How a figure for a scope bears on one commodity."""

    scope: str
    hs: str
    share: float
    rule: Literal["same", "part", "by trade", "equally"]
    """`part`: the scope is a part of the commodity. The last two say how the scope is divided."""
    outermost: bool
    """No other commodity that has a share of the scope contains this one."""


def reach(scopes: Iterable[str], commodities: Collection[str], traded: Mapping[str, float]) -> pl.DataFrame:
    """A `Reach` for each commodity that has a share of a scope, given world trade by code.

    A scope lists the beginnings of its codes, and with a minus those left out: `2701 -270112`.
    """
    wanted, weights = _by_chapter(commodities), _by_chapter(traded)
    rows = []
    for scope in scopes:
        chapters = sorted({word[:2] for word in scope.split()})
        near = {code: traded[code] for chapter in chapters for code in weights[chapter]}
        rows += _reach_of(scope, [hs for chapter in chapters for hs in wanted[chapter]], near)
    types = (pl.String, pl.String, pl.Float64, pl.String, pl.Boolean)
    return pl.DataFrame(rows, dict(zip(Reach._fields, types, strict=True)), orient="row")


def _reach_of(scope: str, commodities: list[str], traded: Mapping[str, float]) -> Iterable[Reach]:
    within = tuple(span(word) for word in scope.split() if word[0] != "-")
    without = tuple(span(word[1:]) for word in scope.split() if word[0] == "-" and len(word) <= 7)
    inside = {
        code: t for code, t in traded.items() if code.startswith(within) and not code.startswith(without)
    }
    divided = []
    for hs in commodities:
        under = [start.startswith(span(hs)) for start in within]
        if all(under):
            yield Reach(scope, hs, 1.0, "same" if span(hs) in within else "part", False)
        elif (any(under) or hs.startswith(within)) and not hs.startswith(without):
            divided.append(hs)
    outer = [hs for hs in divided if not set(headings_of(hs)[1:]) & set(divided)]
    world = sum(inside.values())
    for hs in divided:
        if not world:
            yield Reach(scope, hs, 1 / len(outer), "equally", hs in outer)
        elif tonnes := sum(t for code, t in inside.items() if code.startswith(hs)):
            yield Reach(scope, hs, tonnes / world, "by trade", hs in outer)


def _by_chapter(codes: Iterable[str]) -> defaultdict[str, list[str]]:
    chapters = defaultdict(list)
    for code in sorted(codes):
        chapters[code[:2]].append(code)
    return chapters
