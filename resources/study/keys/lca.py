"""Study keys for functional units to score."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, FiniteFloat

from tradewind.units import amount_and_unit

from .section import ExistingPath, Section


def _with_unit(text: str) -> str:
    if amount_and_unit(text) is None:
        raise ValueError(f'{text!r} is no amount; write a number, or one with its unit as in "5 kWh"')
    return text


def _folder(path: Path) -> Path:
    if not path.is_dir():
        raise ValueError(f"{path} is a file; name the folder that holds the model files")
    return path


_Amounts = Annotated[
    dict[str, FiniteFloat | Annotated[str, AfterValidator(_with_unit)]],
    BeforeValidator(lambda unit: {unit: 1.0} if isinstance(unit, str) else unit),
    Field(min_length=1),
]


class LcaSettings(Section):
    units: dict[str, _Amounts] = Field(default={})
    """Functional units by name: each is a process, or a table of processes and their amounts."""
    models: Annotated[ExistingPath, AfterValidator(_folder)] | None = None
    """A folder of model files, each of which is scored by every run."""
    draws: int = Field(default=0, ge=0)
    """Monte Carlo draws of those units."""
    seed: int = Field(default=0, ge=0)
    """Seed of the draws."""
    trade_uncertainty: bool = False
    """Also draw the year whose trade shares the markets have."""
