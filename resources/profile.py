"""Finding and reading profiles, and the files that they name."""

from pathlib import Path
from typing import Any

from tradewind.errors import InputError, suggestion
from tradewind.regionalize.profile import Profile

from .curated import curated_path
from .study import Study
from .study.toml_file import read_toml, validated

BUILT_IN = Path(__file__).parent / "profiles"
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
    """The profile's own files, and those of its regions and non-traded products."""
    profile = load_profile(study)
    named = (profile.regions, profile.non_traded)
    return [*_lineage(study), *(Path(file) for file in named if isinstance(file, str))]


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
    for file in (named_in.parent / Path(name).expanduser(), Path(name)):
        if file.is_file():
            return file.resolve()
    cause = f"{name!r} is neither a file nor a built-in profile ({', '.join(built_in)})."
    raise InputError(named_in, cause + suggestion(name, built_in), key)


def _with_absolute_paths(document: dict[str, Any], file: Path) -> dict[str, Any]:
    def absolute(name: str) -> str:
        if name.startswith(_CURATED):
            return str(curated_path(name.removeprefix(_CURATED), f"The profile {file.stem}"))
        return str((file.parent / Path(name).expanduser()).resolve())

    keys = [key for key in ("commodities", "regions", "non_traded") if isinstance(document.get(key), str)]
    paths: dict[str, Any] = {key: absolute(document[key]) for key in keys}
    if grids := document.get("grids"):
        paths["grids"] = grids | {"shares": [absolute(name) for name in grids["shares"]]}
    return document | paths
