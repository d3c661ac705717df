"""Telling the format of a database from the names of its files."""

import re
from enum import Enum
from pathlib import Path

from tradewind.errors import InputError

from ...files.archive import member_names


class Format(Enum):
    BRIGHTWAY = "a Brightway directory"
    PLAIN = "a set of plain tables"
    JSON_LD = "openLCA JSON-LD"
    ECOSPOLD = "EcoSpold"


_JSON_LD_PARTS = "processes|flows|flow_properties|unit_groups|locations|categories"
# The members that each format is read from.
MEMBERS = {
    Format.PLAIN: re.compile(r"^[^/]+\.(csv|tsv|gz|parquet|xlsx|ods|json)$", re.IGNORECASE),
    Format.JSON_LD: re.compile(rf"(?:^|/)({_JSON_LD_PARTS})/[^/]+\.json$"),
    Format.ECOSPOLD: re.compile(r"^(?!(.*/)?MasterData/).*\.(spold|xml)$", re.IGNORECASE),
}
# A member that gives the format away, in the order of trial.
_SIGNS = {
    Format.PLAIN: re.compile(r"^processes\.[^/]+$", re.IGNORECASE),
    Format.JSON_LD: re.compile(r"(^|/)processes/[^/]+\.json$"),
    Format.ECOSPOLD: MEMBERS[Format.ECOSPOLD],
}
_BRIGHTWAY_SIGNS = ("projects.db", "lci/databases.db")


def detect_format(path: Path) -> Format:
    if any((path / sign).is_file() for sign in _BRIGHTWAY_SIGNS):
        return Format.BRIGHTWAY
    if path.suffix.lower() in (".xlsx", ".ods"):
        return Format.PLAIN
    names = member_names(path)
    for candidate, sign in _SIGNS.items():
        if any(map(sign.search, names)):
            return candidate
    raise InputError(
        path,
        "no inventory database was found here. Expected a Brightway directory (with projects.db), "
        "plain tables (a folder with processes.csv), openLCA JSON-LD (with a folder processes) "
        "or EcoSpold (.spold or .xml files)",
    )


def files_of(folder: Path, found: Format) -> list[Path]:
    return [folder / name for name in member_names(folder) if MEMBERS[found].search(name)]
