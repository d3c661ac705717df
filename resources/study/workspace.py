"""The Dagster resource that tells every asset which study to build, and into which store."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path, PurePath
from typing import Self

from ..files.atomic import replacing
from ..store import StoreWriter
from . import EXAMPLE_STUDY, Study, load_study

_LAST_RUN = "last_run.json"
# The store may have been built by another installation, or by the first release.
_PLACES_OF_EXAMPLE = ("resources/study/example/study.toml", "resources/example/study.toml")


@dataclass(frozen=True)
class Workspace:
    """A plain object, so that finding nothing to do needs no import of Dagster."""

    study_file: str
    store_directory: str
    overrides: Sequence[str] = ()
    typed_in: str = "."
    """The folder at which relative paths in `overrides` start."""
    tidy_each_step: bool = True
    """Off where the caller tidies once, after the last step."""

    @classmethod
    def of(cls, study: Path | str | None, store: Path | str, overrides: Sequence[str] = ()) -> Self:
        return cls(
            study_file=str(load_study(Path(study) if study else None, overrides).file),
            store_directory=str(StoreWriter(store).root),
            overrides=list(overrides),
            typed_in=str(Path.cwd()),
        )

    @classmethod
    def last_used(cls, store: Path | str) -> Self | None:
        """The study and overrides of the store's last successful run."""
        root = StoreWriter(store).root
        try:
            last = replace(cls.from_json((root / _LAST_RUN).read_text("utf-8")), store_directory=str(root))
        except (OSError, ValueError, TypeError):
            return None
        is_example = any(PurePath(last.study_file).match(place) for place in _PLACES_OF_EXAMPLE)
        return replace(last, study_file=str(EXAMPLE_STUDY)) if is_example else last

    @classmethod
    def resumed(cls, study: Path | None, store: Path, overrides: Sequence[str] = ()) -> Self:
        """Of `study` if one is named, else of the store's last run, else of the example."""
        last = None if study else cls.last_used(store)
        if last is None or overrides:
            return cls.of(study or (last and last.study_file), store, overrides)
        return last

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(**json.loads(text))

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    def remember(self) -> None:
        with replacing(self.store().root / _LAST_RUN) as draft:
            draft.write_text(self.to_json(), encoding="utf-8")

    def study(self) -> Study:
        """Read anew at each call, so that a long-lived UI follows edits of the file."""
        return load_study(Path(self.study_file), self.overrides, Path(self.typed_in))

    def store(self) -> StoreWriter:
        return StoreWriter(self.store_directory)
