"""Telling the format of a database from the names of its files, or from how its one file begins."""

import re
from enum import Enum
from pathlib import Path

from tradewind.coverage import Coverage
from tradewind.errors import InputError

from ...files.archive import member_names
from ...files.tabular.text import read_bytes


class Format(Enum):
    BRIGHTWAY = "a Brightway directory"
    PLAIN = "a set of plain tables"
    JSON_LD = "openLCA JSON-LD"
    ECOSPOLD = "EcoSpold"
    BRIGHTWAY_SHEETS = "Brightway's Excel layout"
    SIMAPRO = "SimaPro CSV"


_JSON_LD_PARTS = (
    "processes|flows|flow_properties|unit_groups|locations|categories|parameters|product_systems|results"
)
# The members that each format is read from.
MEMBERS = {
    Format.PLAIN: re.compile(r"^[^/]+\.(csv|tsv|gz|parquet|xlsx|ods|json)$", re.IGNORECASE),
    Format.JSON_LD: re.compile(rf"(?:^|/)(({_JSON_LD_PARTS})/[^/]+|openlca|olca-schema)\.json$"),
    Format.ECOSPOLD: re.compile(r"^(?!(.*/)?MasterData/).*\.(spold|xml)$", re.IGNORECASE),
}
# A member that gives the format away, in the order of trial.
_SIGNS = {
    Format.PLAIN: re.compile(r"^processes\.[^/]+$", re.IGNORECASE),
    Format.JSON_LD: re.compile(r"(^|/)processes/[^/]+\.json$"),
    Format.ECOSPOLD: MEMBERS[Format.ECOSPOLD],
}
_BRIGHTWAY_SIGNS = ("projects.db", "lci/databases.db")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_TO_JSON_LD = "export the database as JSON-LD (File > Export), and name that zip"
_ILCD = f"is ILCD, which is not read. Import it into openLCA (File > Import), {_TO_JSON_LD}"
# A member that gives away a format that is not read, and what to do about it.
_FOREIGN = {
    r"(?i)(^|/)(ILCD/processes|flowproperties|unitgroups)/[^/]+\.xml$": _ILCD,
    r"(^|/)(PROCESS|FLOW|UNIT_GROUP)/.+\.(json|proto)$": (
        "is in the layout of openLCA's Git repositories, which is not read. Clone or import the repository "
        f"in openLCA, {_TO_JSON_LD}. A Collaboration Server also offers that zip for download"
    ),
}
_PACKED = {
    r"(?i)\.bw2package$": (
        "is a bw2package, which is not read. Import it into a Brightway project, with "
        "`bw2io.BW2Package.import_file(...)` or Activity Browser, and name the folder of that project"
    ),
    r"(?i)\.zolca$": f"is openLCA's own database, which is not read. Restore it in openLCA, {_TO_JSON_LD}",
}


def detect_format(path: Path) -> Format:
    if any((path / sign).is_file() for sign in _BRIGHTWAY_SIGNS):
        return Format.BRIGHTWAY
    if path.is_file() and (found := _of_one_file(path)):
        return found
    names = member_names(path)
    _refuse(path, names, _FOREIGN)
    for candidate, sign in _SIGNS.items():
        if first := next(filter(sign.search, names), None):
            if candidate is Format.ECOSPOLD and _begins_as_ilcd(path / first if path.is_dir() else path):
                raise InputError(path, _ILCD)
            return candidate
    _refuse(path, names, _PACKED)
    raise InputError(
        path,
        "no inventory database was found here. Expected a Brightway directory (with projects.db), "
        "plain tables (a folder with processes.csv), openLCA JSON-LD (with a folder processes), "
        "EcoSpold (.spold or .xml files), or one file in SimaPro's CSV or Brightway's Excel layout",
    )


def _of_one_file(path: Path) -> Format | None:
    _refuse(path, [path.name], _PACKED)
    suffix = path.suffix.lower()
    if suffix not in (*_WORKBOOKS, ".csv", ".tsv", ".txt"):
        return None
    if suffix not in _WORKBOOKS and b"{simapro" in _start(path):
        return Format.SIMAPRO

    from .brightway_sheets.layout import grids_of, has_activities

    if any(map(has_activities, grids_of(path, Coverage()))):
        return Format.BRIGHTWAY_SHEETS
    return Format.PLAIN if suffix in (".xlsx", ".ods") else None


def _start(file: Path) -> bytes:
    """Without the zeros that UTF-16 puts between letters."""
    return read_bytes(file, 1000).replace(b"\0", b"").lower()


def _begins_as_ilcd(file: Path) -> bool:
    return b"lca.jrc.it/ilcd" in _start(file)


def _refuse(path: Path, names: list[str], advice: dict[str, str]) -> None:
    for sign, cause in advice.items():
        if any(map(re.compile(sign).search, names)):
            raise InputError(path, cause)


def files_of(folder: Path, found: Format) -> list[Path]:
    return [folder / name for name in member_names(folder) if MEMBERS[found].search(name)]
