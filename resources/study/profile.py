"""Finding and reading profiles, and the files that they name."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polars as pl
from pydantic import TypeAdapter, ValidationError

from tradewind.errors import InputError, suggestion
from tradewind.places import place_code
from tradewind.places.geography import Geography
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.profile import Profile
from tradewind.tables.system import PROFILE

from ..files.paths import expanded
from ..files.tabular import read_json
from ..store import Snapshot
from . import Study
from .curated import curated_path
from .geography import load_geography
from .toml_file import read_toml, validated

BUILT_IN = Path(__file__).parent / "profiles"
_FILE_KEYS = ("commodities", "exiobase_products", "non_traded", "regions")
_CURATED = "regioinvent:"


def load_profile(study: Study) -> Profile:
    """The study's profile, with every file that it names as an absolute path."""
    merged: dict[str, Any] = {}
    for file in reversed(_lineage(study)):
        document = read_toml(file)
        validated(Profile, document, file)
        merged |= _with_absolute_paths(document, file)
    return Profile.model_validate(merged)


def profile_files(study: Study, _partition: str | None = None) -> list[Path]:
    """The profile's own files, and those of its regions, non-traded products and grids."""
    profile = load_profile(study)
    named = (profile.regions, profile.non_traded, *(profile.grids.shares if profile.grids else ()))
    return [*_lineage(study), *(Path(file) for file in named if isinstance(file, str))]


def listed_non_traded(profile: Profile) -> Sequence[str]:
    if isinstance(profile.non_traded, str):
        return _json_as(list[str], profile.non_traded, "a list of product names")
    return profile.non_traded


def listed_regions(profile: Profile) -> set[str]:
    return {region for regions in _memberships(profile).values() for region in regions}


def profile_table(study: Study) -> pl.DataFrame:
    """The `profile` table: the rules without their file names, which mean nothing on another machine."""
    profile = load_profile(study)
    rules = profile.model_dump_json(exclude={"extends", "grids", *_FILE_KEYS})
    with_map = study.regionalize.regions == "listed-and-map"
    return pl.DataFrame(
        {"rules": [rules], "regions": [json.dumps(_memberships(profile))], "with_map": [with_map]}
    )


def stored_geography(snapshot: Snapshot) -> Geography:
    stored = snapshot.scan(PROFILE).collect().row(0, named=True)
    return load_geography(json.loads(stored["regions"]), with_map=bool(stored.get("with_map")))


def stored_originals(snapshot: Snapshot) -> Originals:
    """A store's source database, with the rules that it was built by."""
    profile = Profile.model_validate_json(snapshot.read(PROFILE)["rules"].item())
    return Originals(snapshot.inventory(), profile, stored_geography(snapshot))


def _memberships(profile: Profile) -> dict[str, list[str]]:
    listed = _json_as(dict[str, list[str]], profile.regions, "regions by country") if profile.regions else {}
    memberships = {place_code(country): regions for country, regions in listed.items()}
    if len(memberships) < len(listed):
        raise InputError(str(profile.regions), "lists a country twice, under two of its names")
    return memberships


def _json_as(shape: Any, file: str, expected: str) -> Any:
    try:
        return TypeAdapter(shape).validate_python(read_json(Path(file)))
    except ValidationError:
        raise InputError(file, f"should hold {expected}") from None


def _lineage(study: Study) -> list[Path]:
    """The profile's file, then that of the one it extends, and so on."""
    files: list[Path] = []
    name, named_in, key = study.inventory.profile, study.file, "inventory.profile"
    while name:
        file = _find(str(name), named_in, key)
        if file in files:
            raise InputError(named_in, "the profiles extend each other in a circle", key)
        files.append(file)
        name, named_in, key = read_toml(file).get("extends"), file, "extends"
    return files


def _find(name: str, named_in: Path, key: str) -> Path:
    built_in = {file.stem: file for file in sorted(BUILT_IN.glob("*.toml"))}
    if name in built_in:
        return built_in[name]
    for file in (named_in.parent / expanded(name), Path(name)):
        if file.is_file():
            return file.resolve()
    cause = f"{name!r} is neither a file nor a built-in profile ({', '.join(built_in)})."
    raise InputError(named_in, cause + suggestion(name, built_in), key)


def _with_absolute_paths(document: dict[str, Any], file: Path) -> dict[str, Any]:
    def absolute(name: str) -> str:
        if name.startswith(_CURATED):
            return str(curated_path(name.removeprefix(_CURATED), f"The profile {file.stem}"))
        return str((file.parent / expanded(name)).resolve())

    keys = [key for key in _FILE_KEYS if isinstance(document.get(key), str)]
    paths: dict[str, Any] = {key: absolute(document[key]) for key in keys}
    if grids := document.get("grids"):
        paths["grids"] = grids | {"shares": [absolute(name) for name in grids["shares"]]}
    return document | paths
