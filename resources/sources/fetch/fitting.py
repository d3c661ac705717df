"""The edition of a source that fits a study, whose data need not be there yet."""

from pathlib import Path
from typing import Any

from tradewind.errors import TradewindError
from tradewind.hs import DEFAULT_REVISION, revision_in

from ...study import Study
from ...study.toml_file import read_toml, validated
from ..trade.commodities import stated_revision
from .sources import BACI_RELEASE, SOURCES, Source


def edition_for(source: Source, study: Path, asked: str | None) -> str | None:
    """BACI in the revision of the study, else of its profile, else of the release that it names."""
    if source is not SOURCES["baci"]:
        return asked
    file = (study / "study.toml" if study.is_dir() else study).resolve()
    document = read_toml(file)
    stated = stated_revision(_without_data(document, file))
    if asked and stated and revision_in(source.edition(asked)) != stated:
        raise TradewindError(f"--edition {asked}: the codes of {file} are of {stated}. Leave out one option.")
    named = revision_in(Path(str(_value(document, "trade", "baci"))).name)
    return asked or f"{stated or named or DEFAULT_REVISION}_{BACI_RELEASE}"


def _without_data(document: dict[str, Any], file: Path) -> Study:
    """The study's profile and revision alone, so that no missing file is refused."""
    inventory: dict[str, Any] = {"path": file}
    if profile := _value(document, "inventory", "profile"):
        beside = file.parent / str(profile)
        inventory["profile"] = str(beside) if beside.is_file() else profile
    trade = {"hs_revision": _value(document, "trade", "hs_revision")}
    return validated(Study, {"inventory": inventory, "trade": trade}, file)


def _value(document: dict[str, Any], section: str, key: str) -> Any:
    keys = document.get(section)
    return keys.get(key) if isinstance(keys, dict) else None
