"""The study file: what to read, and how to regionalize it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import Field, PrivateAttr

from .keys.food import FoodSettings
from .keys.freight import FreightSettings
from .keys.impact import ImpactSettings
from .keys.inventory import InventorySettings
from .keys.lca import LcaSettings
from .keys.operations import OperationSettings
from .keys.regionalize import RegionalizeSettings
from .keys.scenarios import ScenarioSettings
from .keys.section import Section
from .keys.trade import ProductionSettings, TradeSettings
from .toml_file import apply_overrides, read_toml, validated

EXAMPLE_STUDY = Path(__file__).parent / "example" / "study.toml"


class Study(Section):
    title: str = ""
    """Shown in summaries and reports."""
    note: str = ""
    """A caveat shown with every result, such as that the data are illustrative."""
    inventory: InventorySettings
    trade: TradeSettings = TradeSettings()
    production: ProductionSettings = ProductionSettings()
    regionalize: RegionalizeSettings = RegionalizeSettings()
    freight: FreightSettings = FreightSettings()
    impact: ImpactSettings = ImpactSettings()
    lca: LcaSettings = LcaSettings()
    scenarios: ScenarioSettings = Field(default={}, validate_default=True)  # pyright: ignore[reportAssignmentType]
    food: FoodSettings = Field(default={}, validate_default=True)  # pyright: ignore[reportAssignmentType]
    operations: OperationSettings = OperationSettings()
    _file: Path = PrivateAttr(default=Path("study.toml"))

    @property
    def file(self) -> Path:
        return self._file

    def setting(self, dotted_key: str) -> Any:
        """The value of a key or section, as JSON types."""
        value = self.model_dump(mode="json")
        for part in dotted_key.split("."):
            value = value[part]
        return value


def load_study(
    path: Path | None = None, overrides: Sequence[str] = (), typed_in: Path | None = None
) -> Study:
    """Read a study file (or the `study.toml` of a folder; by default the example) and apply `KEY=VALUE`s."""
    file = (path or EXAMPLE_STUDY).resolve()
    if file.is_dir():
        file /= "study.toml"
    document = read_toml(file)
    typed = apply_overrides(document, overrides)
    study = validated(Study, document, file, typed, typed_in)
    study._file = file
    return study
