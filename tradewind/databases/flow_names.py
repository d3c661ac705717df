"""The names that ecoinvent has for a flow of SimaPro's, or of an earlier release of its own.

The lists of names are those of the package `randonneur_data` (CC BY 4.0).
"""

import re
from collections import defaultdict
from functools import cache

from randonneur_data import Registry

_SIMAPRO = "simapro-2024-biosphere-ecoinvent-3.10-biosphere"
_RELEASES = (
    "ecoinvent-3.8-biosphere-ecoinvent-3.9-biosphere",
    "ecoinvent-3.9.1-biosphere-ecoinvent-3.10-biosphere",
    "ecoinvent-3.10.1-biosphere-ecoinvent-3.11-biosphere",
)
# Here the list gives another substance, or one of another heating value, in place of another name.
_STAND_INS = re.compile(r"energy, from coal|bauxite|copper ore|resources, rain water|coal, brown, 8 mj")
_SPELLINGS = {
    r"/(kg|m3)$": "",
    r" \((i+|iv|vi?)\)$": r" \1",
    r", biogenic$": ", non-fossil",
    r"^carbon (di|mon)oxide$": r"carbon \1oxide, fossil",
}


@cache
def later_names(name: str) -> tuple[str, ...]:
    """The name itself and each that follows it, in small letters. Use the first that the compartment has:
    iron is `iron ion` in water, and still `iron` in the ground."""
    names = [name.lower()]
    names.append(_renamed(_SIMAPRO).get(names[-1], names[-1]))
    for pattern, spelling in _SPELLINGS.items():
        names.append(re.sub(pattern, spelling, names[-1]))
    for migration in (_SIMAPRO, *_RELEASES):
        names.append(_renamed(migration).get(names[-1], names[-1]))
    return tuple(dict.fromkeys(names))


@cache
def _renamed(migration: str) -> dict[str, str]:
    listed = Registry().get_file(migration)
    names = defaultdict(set)
    for change in (*listed.get("update", ()), *listed.get("replace", ())):
        old, new = (change[side].get("name", "").lower() for side in ("source", "target"))
        if new not in ("", old) and not _STAND_INS.match(old):
            names[old].add(new)
    return {old: min(new) for old, new in names.items() if len(new) == 1}
