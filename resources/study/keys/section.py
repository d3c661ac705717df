"""What every section of a study file has in common."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, PlainSerializer, ValidationInfo

from ...files.paths import expanded


class Section(BaseModel):
    """A table of the study file. The docstring under each field is its entry in the reference."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


def beside_file(path: Path | str, info: ValidationInfo) -> Path:
    """A relative path starts at the file that gives it, or, from `--set`, at the working directory."""
    path = expanded(path)
    context = info.context or {}
    beside = context.get("folder", Path.cwd()) / path
    typed = context.get("typed_paths", {}).get(path)
    if typed and (typed.exists() or not beside.exists()):
        return typed.resolve()
    return beside.resolve()


def _existing(path: Path) -> Path:
    if not path.exists():
        raise ValueError(f"{path} does not exist")
    return path


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


ONE_OR_MORE = BeforeValidator(_as_list)
"""Lets a key that takes a list take a single item."""

# As JSON a path is only its name, so that moving a study makes nothing stale. Content is checksummed apart.
StudyPath = Annotated[
    Path, AfterValidator(beside_file), PlainSerializer(lambda path: path.name, when_used="json")
]
ExistingPath = Annotated[StudyPath, AfterValidator(_existing)]
