"""Telling which release of ecoinvent an inventory is."""

import re

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError

from ...study import Study
from ...study.profile import load_profile
from ..inventory.formats import Format, detect_format
from .migrations import renamed_activities
from .project import databases_in_use
from .published import PUBLISHED

_NAMED = re.compile(r"(?i)(?<![a-z])(?:ecoinvent|ei)(?:[ _-]|cut-?off|v)*3[._]?(1\d|[5-9])(?!\d\d)")
_BEFORE = "3.9"
_FEWEST_SIGNS = 10
_MAJORITY = 4


def checked_release(study: Study, processes: pl.DataFrame, coverage: Coverage) -> str | None:
    """The release that the data shows, if it matters to the study. A profile of another is refused."""
    stated = load_profile(study).ecoinvent_version
    if not (stated or any(method.name in PUBLISHED for method in study.impact.methods)):
        return None
    possible, (named, label) = possible_releases(processes), _named_release(study)
    if named and max(named, _BEFORE, key=_number) in possible and len(possible) > 1:
        possible, evidence = [named], f"the name {label!r}"
    else:
        evidence = "the names of its data sets"
    if stated and stated not in possible and possible:
        found = " or ".join(possible).replace(_BEFORE, f"{_BEFORE} or older")
        cause = f"the profile is for ecoinvent {stated}, but the inventory is {found}, going by {evidence}."
        if usable := [release for release in possible if release in renamed_activities()]:
            advice = f'Set the profile to "ecoinvent-{usable[0]}".'
            raise InputError(study.file, f"{cause} {advice}", "inventory.profile")
        reason = (
            "No profile is built in for it. Flows are matched, but products renamed since stay as they are."
        )
        coverage.add_one("profile of another release", reason, cause.removesuffix("."))
    return possible[0] if len(possible) == 1 else None


def possible_releases(processes: pl.DataFrame) -> list[str]:
    """Those that the names of the data sets do not rule out. A few names alone rule out nothing."""
    present = set(processes.select("name", "product").iter_rows())
    possible = [_BEFORE, *renamed_activities()]
    for release, renames in renamed_activities().items():
        before = len({old for old, new in renames if old in present and new not in present})
        since = len({new for old, new in renames if new in present and old not in present})
        if max(before, since) >= max(_FEWEST_SIGNS, _MAJORITY * min(before, since)):
            possible = [
                other for other in possible if (_number(other) >= _number(release)) == (since > before)
            ]
    return possible


def _named_release(study: Study) -> tuple[str | None, str]:
    """The one release in the names of the databases or of the file, with such a name."""
    is_project = detect_format(study.inventory.path) is Format.BRIGHTWAY
    names = sorted(databases_in_use(study)) if is_project else [study.inventory.path.name]
    # A biosphere is often kept from another release, so it tells nothing about the products.
    found = {
        f"3.{sign[1]}": name for name in names if "biosphere" not in name and (sign := _NAMED.search(name))
    }
    return found.popitem() if len(found) == 1 else (None, "")


def _number(release: str) -> int:
    return int(release.partition(".")[2])
